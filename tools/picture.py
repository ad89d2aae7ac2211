"""Remake the README's picture: the top of the MMC template, as LibreOffice Calc prints it.

    python -m tools.picture

It needs LibreOffice and Poppler's pdftoppm. The pixels depend on the fonts at hand, so no test compares them.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from qtsxl.hosts.calc.office import environment, find_program
from qtsxl.sheets.files import write_file
from qtsxl.sheets.template import Page, workbook_bytes

PICTURE = Path(__file__).parent.parent / "docs/images/mmc.png"
_DOTS_PER_INCH = 130
_CROP_INCHES = {"-x": 0.42, "-y": 0.42, "-W": 7.74, "-H": 4.31}  # down to the foot of the second chart


def main() -> None:
    soffice = find_program() or sys.exit("LibreOffice was not found.")
    with TemporaryDirectory() as scratch:
        book = Path(scratch, "MMC.xlsx")
        book.write_bytes(workbook_bytes([Page("MMC")]))
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        convert = [str(soffice), profile, "--headless", "--convert-to", "pdf", "--outdir", scratch, str(book)]
        subprocess.run(convert, env=environment(), check=True, capture_output=True)
        crop = [word for flag, inches in _CROP_INCHES.items() for word in (flag, str(round(inches * _DOTS_PER_INCH)))]
        draw = ["pdftoppm", "-png", "-singlefile", "-r", str(_DOTS_PER_INCH), *crop, str(book.with_suffix(".pdf"))]
        write_file(PICTURE, subprocess.run(draw, check=True, stdout=subprocess.PIPE).stdout, overwrite=True)
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main()
