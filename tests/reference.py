"""The reference cases in tests/cases/, and the catalogue of formulas that they cover."""

import json
from pathlib import Path

FOLDER = Path(__file__).parent / "cases"
CATALOGUE = json.loads((FOLDER / "formulas.json").read_text(encoding="utf-8"))


def load_cases(pattern="*"):
    """Each case gains an `id`, such as MMC_LQ-10:212 for line 212 of part 10."""
    cases = []
    for path in sorted(FOLDER.glob(f"{pattern}.jsonl")):
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            case = json.loads(line)
            cases.append(case | {"id": f"{case['f']}-{path.name[:2]}:{number}"})
    return cases


def flatten(value):
    if isinstance(value, list | tuple):
        return [cell for entry in value for cell in flatten(entry)]
    return [value]


def matches(result, case):
    """Whether a result is the case's value: texts exactly, numbers within its tolerance."""
    got, expected = flatten(result), flatten(case["value"])
    return len(got) == len(expected) and all(_same(g, e, case) for g, e in zip(got, expected, strict=True))


def _same(got, expected, case):
    if isinstance(expected, str) or not isinstance(got, int | float):
        return got == expected
    return abs(got - expected) <= case.get("atol", 0) + case.get("rtol", 0) * abs(expected)
