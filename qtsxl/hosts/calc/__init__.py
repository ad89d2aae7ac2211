"""The LibreOffice Calc add-in: a small shim inside Calc, and a worker process that computes."""
