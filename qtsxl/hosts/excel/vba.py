"""Writing VBA: texts as literals, and a wrapper for each formula."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from qtsxl.core.formula import Formula

# Excel numbers a workbook's own function categories from after its built-in ones.
BUILT_IN_CATEGORIES = 19
LONGEST_HELP = 255

_WRAPPERS_IN_A_MODULE = 150  # VBA compiles a module on its first use
_LITERAL_LINE = 700  # a line holds 1,023 characters, and a statement 25 lines

# The reserved words of the language's specification, and the statements that an editor refuses too.
_RESERVED = re.compile(
    """abs|addressof|and|any|array|as|attribute|base|boolean|byref|byte|byval|call|case|cbool|cbyte|ccur|cdate|cdbl|cdec
    |cdecl|cint|circle|clng|clnglng|clngptr|close|const|csng|cstr|currency|cvar|cverr|date|debug|decimal|declare
    |def(bool|byte|cur|date|dbl|dec|int|lng|lnglng|lngptr|obj|sng|str|var)|dim|do|doevents|double|each|else|elseif|empty
    |end|endif|enum|eqv|erase|error|event|exit|false|fix|for|friend|function|get|global|go|gosub|goto|if|imp|implements
    |in|input|inputb|int|integer|is|lbound|len|lenb|let|like|line|load|local|lock|long|longlong|longptr|loop|lset|me|mod
    |name|new|next|not|nothing|null|on|open|option|optional|or|paramarray|preserve|print|private|property|pset|public
    |put|raiseevent|redim|rem|resume|return|rset|scale|seek|select|set|sgn|shared|single|spc|static|stop|string|sub|tab
    |then|time|to|true|type|typeof|ubound|unlock|until|variant|wend|while|width|with|withevents|write|xor""",
    re.VERBOSE,
)
_SPELLED = {"λ": "lam", "μ": "mu", "∞": "inf", "Σ": "sum ", "×": "x", "·": "*", "−": "-", "–": "-", "′": "'", "″": "''"}


def literal(text: str) -> str:
    """An expression for any text, in ASCII, so that it means the same under every code page."""
    data = text.encode("utf-16-le", "surrogatepass")
    units = "".join(chr(int.from_bytes(data[i : i + 2], "little")) for i in range(0, len(data), 2))
    lines = [""]
    for plain, other in re.findall(r"([ -~]{1,100})|(.)", units, re.DOTALL):
        if len(lines[-1]) > _LITERAL_LINE:
            lines.append("")
        lines[-1] += f"{_quoted(plain) if plain else f'ChrW({ord(other)})'} & "
    return "_\n        ".join(lines).removesuffix(" & ") or '""'


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def shortened(text: str) -> str:
    """Excel takes at most 255 characters, in help and in an array's element."""
    return text if len(text) <= LONGEST_HELP else f"{text[: LONGEST_HELP - 3]}..."


def wrapper_modules(formulas: Sequence[Formula]) -> Iterator[tuple[str, str]]:
    """The name and the source of each."""
    for number, start in enumerate(range(0, len(formulas), _WRAPPERS_IN_A_MODULE), start=1):
        wrappers = map(_wrapper, formulas[start : start + _WRAPPERS_IN_A_MODULE])
        yield f"QtsFormulas{number}", "\n".join(["Option Explicit\n", *wrappers])


def _wrapper(formula: Formula) -> str:
    name, taken = formula.name, {formula.name.lower()}
    arguments, declared = [], []
    optional = formula.explains  # _CHECK has a sentence for an argument that is missing
    for param in formula.params:
        argument = param.name
        while argument.lower() in taken or _RESERVED.fullmatch(argument.lower()):
            argument += "_"
        taken.add(argument.lower())
        optional |= param.optional
        arguments.append(argument)
        declared.append(f"Optional {argument}" if optional else argument)
    return (
        f"Public Function {name}({', '.join(declared)})\n"
        f"Attribute {name}.VB_Description = {_quoted(shortened(_in_ascii(formula.help)))}\n"
        f'Attribute {name}.VB_ProcData.VB_Invoke_Func = " \\n{BUILT_IN_CATEGORIES + 1}"\n'
        f'    {name} = QtsCall("{name}", Array({", ".join(arguments)}))\n'
        "End Function\n"
    )


def _in_ascii(text: str) -> str:
    """An attribute takes no expression, so its symbols are spelled out."""
    return "".join(letter if letter.isascii() else _spelled(letter) for letter in " ".join(text.split()))


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if letter in _SPELLED:
        return _SPELLED[letter]
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.title() if letter.isupper() else word.lower()
    raised = "^" * name.startswith(("SUPERSCRIPT", "MODIFIER"))
    return raised + unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
