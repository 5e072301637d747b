"""Colours by meaning, after Okabe and Ito: safe for colour-blind readers, on light and dark alike."""

import numpy as np

#: What happened.
OBSERVED = "#737b87"
#: The model that the page is about.
FIT = "#1f7fc1"
#: What it is judged against: Gompertz, the standard table, the individual, the baseline.
REFERENCE = "#d9670f"
#: A second population.
SECOND = "#c0679d"
#: The reader's own choice: a what-if, or a slider moved off the estimate.
CHOSEN = "#0a9a73"
#: More deaths than expected, and fewer.
ABOVE, BELOW = REFERENCE, FIT
#: For several models or groups of equal standing.
SERIES = (FIT, REFERENCE, CHOSEN, SECOND, "#b58b00", "#4aa8dc", "#8a6fd1", OBSERVED)


def ramp(count: int) -> list[str]:
    """Colours for an ordered series, such as ages or cohorts: from gold through green to purple."""
    # Red, green and blue of gold, green, blue and purple.
    stops = np.array([(200, 155, 20), (10, 154, 115), (31, 127, 193), (138, 95, 200)])
    at = np.linspace(0, len(stops) - 1, count)
    channels = np.array([np.interp(at, range(len(stops)), stops[:, c]) for c in range(3)]).round().astype(int)
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in channels.T]
