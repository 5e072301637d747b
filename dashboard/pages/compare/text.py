"""How to read the page, its method, and its terms."""

from dashboard.viewmodel import Formula

HOW_TO_READ = (
    "A standard table says how likely people are to die at each age. Applied to the people observed, it "
    "gives the deaths to expect. Actual ÷ expected is 100% if the table is right in total; below that, "
    "people lived longer than it says.",
    "Deaths vary by chance, so the two never match exactly. The bars measure each age's gap against what "
    "chance would give: about one bar in twenty passes ±2 by luck. Many beyond it, or long runs on one "
    "side, mean that the table does not suit these people.",
    "A graduation turns the ragged observed rates into a smooth table of their own. “So what?” shows what "
    "that does to life expectancy and to the cost of a pension.",
)

METHOD = (
    "With d deaths at age x, the Poisson model uses person-years Eᶜ and the force of mortality μ; the "
    "binomial model uses lives E and the chance of dying q. The standardised deviations are",
    Formula("z = (d − Eᶜμ) / √(Eᶜμ)     or     z = (d − Eq) / √(Eq(1 − q))"),
    "The two kinds of rate, and of exposure, are converted by",
    Formula("q = 1 − exp(−μ)          Eᶜ = E − d/2"),
    "Age 0 and grouped ages follow the life table's rule instead. Where one side is by age last birthday "
    "and the other by age nearest birthday, the table's force is averaged over two neighbouring ages. "
    "Scaling multiplies the force; improvement multiplies q.",
    "The interval of actual ÷ expected is exact by lives (Garwood's, or Clopper and Pearson's). Credibility "
    "is by limited fluctuation: the square root of the deaths over the number needed for full credibility.",
    "Chi-square is Σz², with a degree of freedom for each group of ages less the parameters fitted. Ages "
    "are pooled until a group expects 5 deaths, or 1 if under 50 are expected in all. The signs and "
    "grouping of signs tests are exact. After a graduation the last three tests are lenient.",
    "A formula is integrated over each year of age, with x the age from birth unless the formula shows "
    "another origin. Whittaker–Henderson maximises",
    Formula("log likelihood − (λ/2) Σ (Δᵏ ln μ)²"),
    "with the smoothness λ chosen by marginal likelihood unless you set it. "
    "The shaded range holds the true rate at each "
    "age 95% of the time, whatever the method: it is drawn round a curve with a light penalty on third "
    "differences, whose bias is small, and allows for extra scatter.",
    "Risk factors multiply a base, which is the standard table or, with g = exp(b(x − 65)), the law",
    Formula("μ(x) = a (c + g) / (1 + k·g)          Gompertz: c = k = 0"),
    "Source: the lecture notes “Comparing life tables”. Standard tables are the Society of Actuaries', as "
    "shipped with pymort.",
)

TERMS = {
    "standard table": "A published set of death rates by age, against which an experience is judged.",
    "actual ÷ expected": "The deaths observed, divided by the deaths that the standard table predicts for "
    "the same people over the same time.",
    "graduation": "Smoothing the ragged death rates observed into a table that changes steadily with age.",
    "crude rate": "Deaths divided by exposure at one age, with no smoothing.",
    "standardised deviation": "Actual less expected deaths, divided by the spread that chance alone would "
    "give. It lies between −2 and 2 about 19 times in 20.",
    "chi-square": "The sum of the squared standardised deviations. If the rates are right, it is about the "
    "same as its degrees of freedom.",
    "credibility": "The weight, from 0 to 100%, that a group's own experience deserves beside the standard. "
    "It grows with the number of deaths.",
    "select period": "The first years of a policy, when mortality is lower because the insurer has just "
    "checked the person's health. Ultimate rates apply after it.",
    "age basis": "How ages are counted: at the last birthday, or at the nearest, which is half a year older "
    "on average.",
    "third difference": "The change in the change in the change of a rate from age to age: the actuary's "
    "measure of smoothness.",
    "Whittaker–Henderson": "A graduation that balances closeness to the data against smoothness, with no "
    "formula imposed.",
}
