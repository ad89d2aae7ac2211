"""Ways to wrap a change to a document."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def unnoticed(document: Any) -> Iterator[None]:
    """Changes that also work in a read-only file, move no row, and leave nothing to undo or to save."""
    modified = document.isModified()
    before = document.IsChangeReadOnlyEnabled, document.IsAdjustHeightEnabled
    document.IsChangeReadOnlyEnabled, document.IsAdjustHeightEnabled = True, False
    document.UndoManager.lock()
    try:
        yield
    finally:
        document.UndoManager.unlock()
        document.IsChangeReadOnlyEnabled, document.IsAdjustHeightEnabled = before
        if not modified and document.isModified():
            document.setModified(False)


@contextmanager
def calculating_once(document: Any) -> Iterator[None]:
    automatic = document.isAutomaticCalculationEnabled()
    document.enableAutomaticCalculation(False)
    document.addActionLock()
    try:
        yield
    finally:
        document.removeActionLock()
        document.enableAutomaticCalculation(automatic)


@contextmanager
def one_undo_step(document: Any, title: str) -> Iterator[None]:
    document.UndoManager.enterUndoContext(title)
    try:
        yield
    finally:
        document.UndoManager.leaveUndoContext()
