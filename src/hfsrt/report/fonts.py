"""Installed fonts that have the letters of a chart's names."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from contextlib import suppress

from hfsrt.model.errors import InputWarning


class Fonts:
    """`families` are matplotlib's own, then others for the letters that those lack."""

    def __init__(self, texts: Iterable[str]) -> None:
        import matplotlib
        from matplotlib import font_manager

        self.families: list[str] = list(matplotlib.rcParams["font.family"])
        missing = {ord(letter) for letter in set("".join(texts)) if not letter.isascii()}
        if missing:
            usual = font_manager.findfont(font_manager.FontProperties())
            missing -= font_manager.get_font(usual).get_charmap().keys()
        # Its list of fonts is cached, and may be older than the one that is needed.
        for path in sorted(font_manager.findSystemFonts()) if missing else ():
            with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
                font = font_manager.get_font(path)
                has = missing & font.get_charmap().keys()
                if has and font.scalable and "Last Resort" not in font.family_name:
                    if all(entry.fname != path for entry in font_manager.fontManager.ttflist):
                        font_manager.fontManager.addfont(path)
                    self.families.append(font.family_name)
                    missing -= has
            if not missing:
                break
        self._stand_ins = dict.fromkeys(missing, "?")
        if missing:
            warnings.warn(
                f"no installed font has {''.join(map(chr, sorted(missing)[:8]))}, so the chart "
                "shows ? instead; install one, such as Noto Sans CJK, or save as SVG or HTML",
                InputWarning,
                stacklevel=2,
            )

    def shown(self, text: str) -> str:
        return text.translate(self._stand_ins)
