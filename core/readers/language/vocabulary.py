"""The words that publishers use, without accents or capitals. Commas separate phrases.

English comes first, then German, French, Spanish, Portuguese, Italian, Dutch, the Nordic languages,
Finnish, Polish and Czech, as far as each differs.
"""


def _phrases(text: str) -> frozenset[str]:
    return frozenset(" ".join(phrase.split()) for phrase in text.split(","))


#: Names of columns in tables of counts and rates. `dx`, `ex` and `lx` depend on their neighbours.
ROLES = {
    "age": _phrases("""
        age, ages, x, age x, age group, age groups, age grp, age band, age class, attained age, age last
        birthday, age nearest birthday, age at death, exact age, age start, age from, start age, age grp
        start, age interval, alter, altersjahre, altersjahr, altersgruppe, altersgruppen, vollendetes alter,
        age revolu, groupe d age, edad, edades, idade, idades, grupo etario, eta, leeftijd, alder, aldur,
        ika, wiek, vek, 年齢, 年龄, возраст, 연령, 연령별, 각세별, 나이
    """),
    "age_width": _phrases("age width, width, age grp span, age span, interval width"),
    "age_end": _phrases("age end, age to, end age, to age, alter bis"),
    "age_basis": _phrases("age basis"),
    "issue_age": _phrases("issue age, age at issue, select age, entry age, age at entry, eintrittsalter"),
    "year": _phrases("""
        year, years, yr, calendar year, period, periods, time, time period, ref date, date, reference
        period, year of death, jahr, jahre, zeit, stichtag, berichtsjahr, kalenderjahr, annee, annees,
        periode, ano, anio, periodo, anno, jaar, perioden, ar, aar, tid, vuosi, rok, 年, год
    """),
    "year_width": _phrases("year width"),
    "week": _phrases("""
        week, week number, iso week, woche, kalenderwoche, kw, semaine, semana, settimana, vecka, uge, uke
    """),
    "cohort": _phrases("""
        cohort, birth cohort, birth year, year of birth, yob, generation, geburtsjahr, jahrgang,
        geburtsjahrgang, kohorte, annee de naissance, cohorte, ano de nacimiento, coorte, anno di nascita,
        geboortejaar, fodelsear, fodselsar, syntymavuosi
    """),
    "duration": _phrases("duration, dur, policy year, policy duration, versicherungsjahr, anciennete"),
    "sex": _phrases("""
        sex, sexes, gender, geschlecht, sexe, sexo, genero, sesso, genere, geslacht, kon, kjonn, koen, kyn,
        sukupuoli, plec, pohlavi, 性別, 性别, пол, 성별
    """),
    "deaths": _phrases("""
        deaths, death, died, dead, d, dth, dths, actual, actual deaths, observed deaths, death count, death
        counts, claims, claim count, events, magec, r mwk, mweek,
        gestorbene, sterbefalle, sterbefaelle, todesfalle, tote,
        verstorbene, deces, decedes, defunciones, muertes, fallecidos, fallecimientos, obitos, mortes,
        decessi, morti, overledenen, overleden, sterfgevallen, sterfte, doda, dode, dodsfall, dodsfald,
        danir, latnir, kuolleet, zgony, zemreli, 死亡数, умершие, 사망자수
    """),
    "exposure": _phrases("""
        exposure, exposures, expo, expos, exposed, exposed to risk, exposure to risk, etr, at risk, lives,
        policies exposed, exposition, exposicion, expuestos, exposicao, expostos, esposti, esposizione,
        blootstelling, bestand, unter risiko
    """),
    "central_exposure": _phrases("""
        central exposure, central exposed to risk, central etr, exposure central, ecx, exc, person years,
        personyears, person years at risk, pyrs, pyears, pys, py, person months, person weeks, person days,
        life years, years lived, years at risk, risk time, exposure years, personenjahre, risikojahre,
        personnes annees, annees personnes, personas ano, anni persona, persoonsjaren, risktid, personar
    """),
    "initial_exposure": _phrases("""
        initial exposure, initial exposed to risk, initial etr, exposure initial, lives at start, alive at
        start, initial lives
    """),
    "population": _phrases("""
        population, populations, pop, popn, pjan, d 2 jan,
        residents, inhabitants, bevolkerung, bevoelkerung,
        bevolkerungsstand, einwohner, wohnbevolkerung, jahresdurchschnittsbevolkerung, habitants, poblacion,
        habitantes, populacao, popolazione, residenti, bevolking, inwoners, folkmangd, folkmangden,
        medelfolkmangd, befolkning, folketal, folkemengde, middelfolketal, middelfolkemengde, mannfjoldi,
        medalmannfjoldi, vaesto, vakiluku, keskivakiluku, ludnosc, obyvatel, 人口, население
    """),
    "mx": _phrases("""
        mx, nmx, m, mxt, central death rate, central death rates, central rate, central mortality rate,
        central rate of mortality, age specific death rate, age specific death rates, asdr, hazard, mu, mux,
        age specific mortality rate, age specific mortality rates, force of mortality, sterbeziffer,
        sterbeziffern
    """),
    "qx": _phrases("""
        qx, nqx, q, qxt, probability of death, probability of dying, death probability, death probabilities,
        probabilities of death, probabilities of dying, mortality probability, probdeath, mortality
        probabilities, initial rate, proportion dying, sterbewahrscheinlichkeit, sterbewahrscheinlichkeiten,
        quotient de mortalite, quotients de mortalite, probabilite de deces, riesgo de muerte, probabilidad
        de muerte, probabilidade de morte, probabilidades de morte, quociente de mortalidade, probabilita di
        morte, sterftekans, sterftekansen, dodsrisk, dodsrisker, dodssannsynlighet, dodshyppighed,
        danarlikur, kuolemanvaara, prawdopodobienstwo zgonu, 死亡率, 사망확률, qy, death prob,
        prob of death, prob of dying, prob dying
    """),
    "rate": _phrases("""
        rate, rates, death rate, death rates, mortality rate, mortality rates, crude rate, raw, crude, raw
        rate, observed rate, sterberate, sterberaten, taux, taux de mortalite, tasa, tasa de mortalidad,
        tasas de mortalidad, taxa, taxa de mortalidade, tasso, tasso di mortalita, tassi di mortalita,
        sterftecijfer, dodstal, dodelighed, kuolleisuus
    """),
    "lx": _phrases("""
        lx, survivors, number surviving, number alive, number of lives, uberlebende, survivants,
        supervivientes, sobreviventes, sopravviventi, levenden, kvarlevande, overlevende, 생존자
    """),
    "dx": _phrases("dx, ndx, dxt, number dying"),
    "ex": _phrases("ex, e, ext"),
    "deaths_amount": _phrases("deaths amount, death amount, claim amount, death claim amount"),
    "exposure_amount": _phrases("exposure amount, amount exposed"),
    "exposure_amount_squared": _phrases("exposure amount squared"),
    "lapses": _phrases("""
        lapse, lapses, lapsed, lapse rate, lapse rates, sx, wx, surrender, surrenders, withdrawal,
        withdrawals, storno, rachat, rachats, chute, caidas, riscatti, verval
    """),
    "value": _phrases("""
        value, values, obs value, val, count, counts, number, n, frequency, freq, numeric, wert, anzahl,
        valeur, nombre, effectif, valor, numero, valore, waarde, aantal, antal, antall, indhold, varde,
        verdi, fjoldi, arvo, wartosc, hodnota
    """),
    "ignore": _phrases("""
        id, index, row, rownames, unnamed, note, notes, footnote, footnotes, comment, comments, remark,
        remarks, flag, flags, obs flag, obs status, conf status, status, symbol, unit, units, uom, uom id,
        unit of measure, scalar factor, scalar id, unit mult, decimals, vector, coordinate, dguid,
        terminated, dataflow, structure, last update, source, mid period, open interval, life expectancy,
        expectation of life, lifexp, tx, ax, px, nx, probsurv, pylived, totpylived, births, lebenserwartung,
        esperance de vie, esperanza de vida, speranza di vita, levensverwachting, einheit, bemerkung
    """),
}

#: A name with one of these holds something worked out from the data, not the data.
DERIVED = _phrases("""
    expected, standard, standardised, standardized, adjusted, lower, upper, error, margin, ci, se, sd,
    confidence, fitted, cumulative, share, excess, improvement, change, growth, ratio, expectancy,
    surviving, survival, variance, density, interest, erwartete, attendus
""")
#: Words that add nothing to a column's name.
FILLERS = _phrases("""
    number, no, nr, num, n, of, the, in, total, all, anzahl, der, nombre, de, numero, di, aantal, antal,
    code, label, 명
""")
CODES = _phrases("code, codes, id, cd, iso, kod, kode, codigo, codice")
GROUPS = _phrases("""
    country, region, state, province, county, area, geo, location, municipality, group, product, plan,
    scheme, segment, tariff, smoker, smoking, smoker status, class, cause, race, ethnicity, occupation,
    education, channel, land, bundesland, produkt, tarif, raucher, pays, produit, fumeur, pais, producto,
    provincia, regione, paese, regio, kommun, kommune, percentile, quantile
""")

FEMALE = _phrases("""
    female, females, woman, women, girls, fem, weiblich, frauen, frau, femme, femmes, feminin, mujer,
    mujeres, femenino, mulher, mulheres, feminino, femmina, femmine, donne, donna, vrouw, vrouwen, kvinnor,
    kvinna, kvinder, kvinde, kvinner, kvinne, konur, naiset, nainen, kobiety, zeny, fmle, 女, 女性, женщины,
    weibliches, weibliche, 여자
""")
MALE = _phrases("""
    male, males, man, men, boys, mannlich, maennlich, manner, maenner, mann, homme, hommes, masculin,
    hombre, hombres, varones, varon, masculino, homem, homens, maschio, maschi, uomini, uomo, mannen, maend,
    mand, menn, karlar, miehet, mies, mezczyzni, muzi, mle, 男, 男性, мужчины, mannliches, mannliche, 남자
""")
BOTH_SEXES = _phrases("""
    both sexes, both, persons, people, unisex, btsx, all persons, beide geschlechter, les deux sexes, deux
    sexes, ambos sexos, ambos os sexos, ambos, bada konen, begge kjonn, begge kon
""")
TOTAL = _phrases("""
    total, totals, all, tot, sum, subtotal, grand total, overall, combined, all ages, all years, all causes,
    whole country, insgesamt, gesamt, zusammen, summe, alle, ensemble, tous, tous ages, tous les ages,
    todos, todas, todas las edades, totale, totaal, totalt, samtliga, i alt, ialt, alls, samtals, yhteensa,
    ogolem, razem, celkem, 総数, 合计, всего, 전체, 계
""")
UNKNOWN = _phrases("""
    unknown, unk, not stated, ns, not specified, unspecified, not known, unbekannt, ohne angabe, inconnu,
    non declare, desconocido, desconocida, no consta, no especificado, ignorado, ignorada, sconosciuto, non
    indicato, onbekend, okand, ukjent, uoppgitt, uoplyst, tuntematon, nieznany, 不詳
""")
MISSING = _phrases("""
    na, n a, nan, null, none, nil, x, z, c, u, nd, n d, missing, not applicable, not available, suppressed,
    unreliable, confidential, np
""")

#: Words that may stand in an age label without changing its meaning.
AGE_WORDS = _phrases("""
    age, ages, aged, year, years, yr, yrs, y, old, of, at, time, death, group, completed, and, or, to, than,
    from, t, x, alter, jahr, jahre, jahren, jahrige, jahriger, jaehrige, j, bis, und, oder, u, von, als, an,
    ans, a, et, ou, de, ano, anos, e, o, anni, anno, ed, di, fino, jaar, tot, en, met, of, dan, ar, aar,
    och, og, eller, ara, eda, vuotta, v, lat, lata, rok, i, let, 歳, 岁, лет, год, года, и, 세
""")
BELOW = _phrases("""
    under, less, below, lt, younger, unter, moins, menos, menor, menores, meno, jonger, yngre, alle,
    ponizej, 未満, до, 미만, 세미만
""")
ABOVE = _phrases("""
    over, more, older, above, plus, up, ge, gt, p, w, mehr, alter, aelter, uber, daruber, mas, mais, piu,
    oltre, ouder, meer, derover, darover, aldre, eldre, eldri, mer, yli, wiecej, vice, 歳以上, старше,
    이상, 세이상
""")

#: How a record ended.
DIED = _phrases("""
    died, dead, death, deceased, d, dth, death claim, claim, tod, tot, verstorben, gestorben, deces, decede,
    decedee, mort, fallecido, fallecida, muerte, muerto, obito, morto, decesso, deceduto, overleden,
    overlijden, dod, doed, avliden, kuollut
""")
LEFT_ALIVE = ROLES["lapses"] | _phrases("""
    alive, living, active, in force, inforce, if, censored, survived, surrendered, withdrawn, matured,
    maturity, expired, expiry, cancelled, transfer, transferred, retired, retirement, emigrated, lost, lost
    to follow up, left, paid up, in payment, end of study, lebend, lebt, aktiv, ablauf, kundigung,
    storniert, vivant, en cours, actif, resilie, vivo, viva, activo, ativo, attivo, in leven, actief,
    levande, levende
""")
YES = _phrases("1, true, t, yes, y, ja, j, oui, o, si, sim, wahr, vrai")
NO = _phrases("0, false, f, no, n, nein, non, nao, nee, nej, falsch, faux")

MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mag mei maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
)
