"""Numbers and users' text in LaTeX that pdflatex sets with no package."""

import re
import unicodedata

# A character that LaTeX's standard fonts lack is written `\qqachar{Ж}{U+0416}`. A document that has
# the fonts can define the command first, to give its first argument.
MISSING_CHARACTER = r"\providecommand{\qqachar}[2]{{\tiny[#2]}}"


def _commands(letters: str, names: str, form: str) -> dict[str, str]:
    return dict(zip(letters, map(form.format, names.split()), strict=True))


_SPELLINGS = {
    **{each: rf"\{each}" for each in "#%&_{}"},
    # The text font lacks these, or has something else in their place.
    **{each: rf"\texttt{{\char{ord(each)}}}" for each in '\\^~"$'},
    **{each: f"${each}$" for each in "<>|"},
    "⟩": r"$\rangle$",
    "…": r"\dots{}",
    # These would join their neighbours in a ligature.
    **{each: f"{each}{{}}" for each in "-`'!?"},
    **_commands("ßæÆœŒøØłŁı", "ss ae AE oe OE o O l L i", r"\{}{{}}"),
    **_commands(
        "αβγδεζηθικλμνξπρσςτυφχψωΓΔΘΛΞΠΣΥΦΨΩ†",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
        "varsigma tau upsilon varphi chi psi omega "
        "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega dagger",
        r"$\{}$",
    ),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def latex_text(text: str) -> str:
    """One line of printable text, with nothing left in it that TeX would obey."""
    return "".join(
        _spelling(each) or rf"\qqachar{{{each}}}{{U+{ord(each):04X}}}"
        for each in unicodedata.normalize("NFC", text)
    )


def is_missing(character: str) -> bool:
    return _spelling(character) is None


def latex_number(text: str) -> str:
    """What `format_number` wrote, for mathematics mode."""
    text = re.sub(r"(?<![\d.])1i\*?", "i", text).replace("*", "").replace("≈", r"{\approx}")
    text = re.sub(r"√\((\d+)/(\d+)\)", r"\\sqrt{\\frac{\1}{\2}}", text)
    part = r"\([^()]*\)|[\d√πi]+"
    text = re.sub(
        rf"(i?)({part})/({part})",
        lambda found: (
            rf"\frac{{{found[1]}{found[2] if found[1] else found[2].strip('()')}}}"
            rf"{{{found[3].strip('()')}}}"
        ),
        text,
    )
    text = re.sub(r"e(-?\d+)", r"\\cdot 10^{\1}", text)
    return re.sub(r"√(\d+)", r"\\sqrt{\1}", text).replace("π", r"\pi").replace("±", r"\pm ")


def _spelling(character: str) -> str | None:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    match list(unicodedata.normalize("NFD", character)):
        case [letter, accent] if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
            return rf"\{_ACCENTS[accent]}{{{letter}}}"
    return None
