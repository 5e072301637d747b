"""Published figures beside ours. `python -m validation` writes docs/validation.md."""

#: The modules that define `checks`, with their headings.
AREAS = {
    "frailty": "Frailty: Manton, Stallard and Vaupel (1981)",
    "deceleration": "Deceleration: Böhnstedt, Putter, Ouellette, Claeskens and Gampe (2019)",
    "forecast": "Forecast: Lee and Carter (1992), and StMoMo",
    "compare": "Compare: the lecture “Comparing life tables”",
    "value": "Value: the Society of Actuaries' figures, and plain sums",
    "old_age": "Old age: Martinelle (1987)",
    "life_table": "Life table: DemoDecomp, LifeIneq and simulation",
}
