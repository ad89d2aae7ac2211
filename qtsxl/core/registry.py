"""Finds models and formulas by name. A model is found by being in a category's folder."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, suggest
from qtsxl.core.formula import Formula, formulas_of
from qtsxl.core.model import Model


@dataclass(frozen=True)
class Category:
    folder: str
    title: str
    description: str


class Registry:
    """Imports only what a name needs, so that one formula does not pay for all the models."""

    def __init__(
        self, package: str, categories: tuple[Category, ...], load_aliases: Callable[[], list[Formula]]
    ) -> None:
        self.categories = categories
        self._package = package
        self._load_aliases = load_aliases
        self._formulas: dict[str, Formula] = {}

    def call(self, name: str, *args: Any) -> Any:
        return self.function(name)(*args)

    def function(self, name: str) -> Formula:
        """A formula, or another add-in's name for one, in any letter case."""
        formula = self._find(name)
        if formula is None:
            cls = self._find_model(str(name).strip().upper())
            if cls:
                example = f"{cls.spec.id}_{next(iter(cls.spec.measures))}"
                raise Unreadable(f"{cls.spec.id} is a model, not a formula: add a measure, as in {example}.")
            known = (formula.name for formula in self.formulas())
            raise Unreadable(f"There is no formula {quote(name)}{suggest(str(name), known)}")
        return formula

    def knows(self, name: str) -> bool:
        return self._find(name) is not None

    def model(self, id: str) -> type[Model]:
        cls = self._find_model(id.strip().upper())
        if cls is None:
            raise Unreadable(f"There is no model {quote(id)}{suggest(id, (m.spec.id for m in self.models()))}")
        return cls

    def models(self, category: Category | None = None) -> list[type[Model]]:
        """In menu order."""
        return [cls for cls in self._all.values() if category in (None, self.category_of(cls))]

    def category_of(self, cls: type[Model]) -> Category:
        folder = cls.__module__.removeprefix(f"{self._package}.").partition(".")[0]
        return next(category for category in self.categories if category.folder == folder)

    def formulas(self, cls: type[Model] | None = None) -> list[Formula]:
        return [formula for each in ([cls] if cls else self.models()) for formula in formulas_of(each)]

    def aliases(self) -> list[Formula]:
        return list(self._aliases.values())

    def _find(self, name: str) -> Formula | None:
        key = str(name).strip().upper()
        if key not in self._formulas:
            id, underscore, _ = key.partition("_")
            if underscore and (cls := self._find_model(id)):
                self._formulas |= {formula.name: formula for formula in formulas_of(cls)}
        return self._formulas.get(key) or self._aliases.get(key)

    def _find_model(self, id: str) -> type[Model] | None:
        for module in self._modules:
            if module.endswith(f".{id.lower()}") and (cls := _models_in(import_module(module)).get(id)):
                return cls
        return self._all.get(id)

    @cached_property
    def _modules(self) -> list[str]:
        return list(self._walk())

    def _walk(self) -> Iterator[str]:
        root = import_module(self._package).__path__[0]
        for category in self.categories:
            for module in iter_modules([f"{root}/{category.folder}"]):
                yield f"{self._package}.{category.folder}.{module.name}"

    @cached_property
    def _all(self) -> dict[str, type[Model]]:
        found = [cls for module in self._modules for cls in _models_in(import_module(module)).values()]
        found.sort(key=lambda cls: (self.categories.index(self.category_of(cls)), cls.spec.rank, cls.spec.id))
        return {cls.spec.id: cls for cls in found}

    @cached_property
    def _aliases(self) -> dict[str, Formula]:
        return {alias.name.upper(): alias for alias in self._load_aliases()}


def _models_in(module: ModuleType) -> dict[str, type[Model]]:
    return {
        name: cls
        for name, cls in vars(module).items()
        if isinstance(cls, type) and "spec" in vars(cls) and cls.__module__ == module.__name__
    }
