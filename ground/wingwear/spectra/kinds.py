"""The kinds of spectrum, by the names that commands give them."""

from dataclasses import dataclass

from wingwear.spectra import spectrum
from wingwear.spectra.extrapolation import Extrapolation
from wingwear.spectra.session import Session
from wingwear.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Recipe:
    kind: str
    shortest_hours: float = 0
    deviations: float = 1
    clones: int = 7
    seed: int = 1

    def spectrum(self, session: Session) -> Spectrum:
        match self.kind:
            case "agg":
                return spectrum.aggregate(session)
            case "env":
                return spectrum.envelope(session, self.shortest_hours)
            case "wenv":
                return spectrum.weighted_envelope(session, self.shortest_hours)
            case "mean-sd":
                return spectrum.mean_plus_deviations(session, self.deviations)
            case "extrapolated":
                return Extrapolation.of(session).spectrum(self.clones, self.seed)
        return spectrum.summed(session, linked=self.kind == "linked")
