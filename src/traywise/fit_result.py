"""The answer to a fit."""

from typing import TYPE_CHECKING, Any

from traywise.answer import Answer

if TYPE_CHECKING:
    import pandas


class FitResult(Answer):
    """In SI units. What the data cannot determine is NaN."""

    @property
    def _fit(self) -> Any:
        return self._data["fit"]

    @property
    def estimates(self) -> "pandas.DataFrame":
        """A row for each parameter: estimate, standard_error, low_95, high_95 and start."""
        return _by_parameter(
            self._fit["estimates"], ["estimate", "standard_error", "low_95", "high_95", "start"]
        )

    @property
    def correlation(self) -> "pandas.DataFrame":
        return _by_parameter(self._fit["correlation"], list(self._fit["correlation"]))

    @property
    def points(self) -> "pandas.DataFrame":
        """A row for each measured point, with what the model gives for it."""
        import pandas

        return pandas.DataFrame(self._fit["points"])

    @property
    def chi_square(self) -> float:
        return float(self._fit["chi_square"])

    @property
    def degrees_of_freedom(self) -> int:
        return int(self._fit["degrees_of_freedom"])

    def __repr__(self) -> str:
        found = ", ".join(f"{name} = {row['estimate']:.6g}" for name, row in self._fit["estimates"].items())
        return f"<FitResult {found}; {len(self.warnings)} warnings>"


def _by_parameter(rows: dict[str, Any], columns: list[str]) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame.from_dict(rows, orient="index")[columns].astype(float).rename_axis("parameter")
