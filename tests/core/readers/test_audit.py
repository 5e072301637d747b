"""A suspect reading stops to ask, and no reading turns on the length of a title."""

import random

import pytest

from core.errors import InputError

SURVIVORS = "Age,Chance,lx\n60,0.0101,1000\n61,0.0112,990\n62,0.0123,979\n63,0.0134,967\n"
SUSPECT = {
    "column:Chance": SURVIVORS,
    "column:Deaths F": "Age,Deaths,Exposure,Deaths F\n60,5,900,4\n61,6,800,5\n",
    "lost": "Age,Deaths,Exposure\n60,5,900\n61,6,800\n62,7,700\n63 e além,80,600\n",
    "ages": "age,deaths,exposure\n" + "".join(f"{age},9,900\n" for age in range(52, 80, 5)),
    "plausible": "age,qx\n" + "".join(f"{age},{0.3 / age:.5f}\n" for age in range(40, 70)),
    "select_age": "Age,0,1,2,3\n40,0.001,0.002,0.003,0.004\n41,0.002,0.003,0.004,0.005\n",
    "holds": "Age,2020,2021\n70,150,140\n71,170,160\n",
}


@pytest.mark.parametrize(("topic", "text"), SUSPECT.items())
def test_a_suspect_reading_is_asked_about_and_none_of_these_is_an_answer(topic, text, reading):
    result = reading(text)
    (question,) = result.questions
    assert (question.topic, question.options[-1].label, result.datasets) == (topic, "None of these", ())
    if question.column:
        assert reading(text, answers={topic: "none"}).datasets
    else:
        with pytest.raises(InputError, match="none of the answers fits") as refusal:
            reading(text, answers={topic: "none"})
        assert topic in [choice.topic for choice in refusal.value.choices]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,mx\n0-6 days,0.5\n7-364 days,0.01\n1-4,0.001\n5-9,0.0002\n10-14,0.0002\n", "Age 0"),
        ("age,deaths\nnewborn,90\n7-27 days,30\n28-364 days,60\n1-4,9\n5-9,8\n10-14,7\n15+,900\n", "Age 0"),
        ("age,sex,qx\n60,M,0.01\n61,M,0.02\n62,M,0.03\n60,N,0.01\n61,N,0.02\n", "one sex"),
        (
            "age,deaths,exposure\n" + "".join(f"{a},9,{900 if a < 70 else '9o0'}\n" for a in range(50, 80)),
            "33%",
        ),
    ],
)
def test_rows_that_matter_do_not_vanish(text, words, reading):
    (question,) = reading(text).questions
    assert words in question.text
    answered = reading(text, lost="aside")
    assert answered.datasets or answered.waiting


def test_swapped_columns_are_asked_about(reading):
    text = "age,deaths,exposure\n" + "".join(f"{age},900,12\n" for age in range(60, 70))
    assert "swapped" in reading(text).questions[0].text
    assert reading(text, plausible="yes").datasets


@pytest.mark.parametrize(("deaths", "said"), [(2, "notes"), (20, "warnings")])
def test_a_gap_in_the_file_is_a_warning_unless_the_study_is_small(deaths, said, reading):
    result = reading(f"age,deaths,exposure\n60,1,900\n61,{deaths},800\n65,{deaths},700\n")
    assert result.datasets
    assert any("62–64" in text for text in getattr(result, said))


def test_a_gap_that_the_reading_makes_is_asked_about(reading):
    (question,) = reading("age,deaths,exposure\n60,1,90\n61,2,90\nsixty-two,4,90\n63,3,90\n").questions
    assert "sixty-two" in question.text


def test_ages_in_uneven_steps_are_asked_about(reading, data):
    text = "age,deaths,exposure\n" + "".join(f"{age},{age},9000\n" for age in (18, 30, 45, 65, 75, 85))
    assert [question.topic for question in reading(text).questions] == ["ages"]
    assert data(text, ages="groups").table.age_width.tolist() == [12, 15, 20, 10, 10, 10]


def test_probabilities_beside_survivors_can_be_chosen(data):
    assert data(SURVIVORS, answers={"column:Chance": "qx"}).table.qx[0] == 0.0101


BODY = "60,0.011,60,0.007\n61,0.012,61,0.008\n62,0.013,62,0.009\n"
ALIGNED = "Year     Age        Female             Male            Total\n" + "".join(
    f"2000     {age}            165.00           210.00           375.00\n" for age in (60, 61, 62)
)
TITLED = [
    "{}, Deaths (1x1)     Last modified: 02-Feb-2015, MPv5 (May07)\n\n" + ALIGNED,
    "{}, Deaths (1x1)     Last modified: 02-Feb-2015\n" + ALIGNED,
    "{0} Males,,{0} Females,\nAge,qx,Age,qx\n" + BODY,
    "{} life table 2020 Females\nAge,qx\n60,0.011\n61,0.012\n",
    "{} life table, Males, 2020\nAge,qx,lx\n60,0.011,1000\n61,0.012,989\n",
    "{} deaths by age, sex and year\nAge,2019,2020\n60,11,12\n61,13,14\n",
    "{} females,,,Back to contents\nAge,mx,qx,lx\n60,0.011,0.011,1000\n61,0.012,0.012,989\n",
    ",{} population\n\nAge,Deaths,Exposure\n60,11,900\n61,12,800\n",
    "Age in {},Males,,Females,\nx,qx,lx,qx,lx\n60,0.011,1000,0.007,1000\n61,0.012,989,0.008,993\n",
]


@pytest.mark.parametrize("layout", TITLED)
def test_no_result_turns_on_the_length_of_a_title(layout, reading):
    def tables(words):
        place = " ".join(random.Random(words).choices(["East", "Ruritania", "Zenda", "Strelsau"], k=words))
        result = reading(layout.format(place))
        assert not result.questions
        parts = [found.data.table for found in result.datasets] + [part.table for part in result.waiting]
        return [part.to_dict("list") for part in parts]

    shortest = tables(1)
    assert len(shortest) == 1
    for words in (2, 3, 4, 6, 9, 20, 70):
        assert tables(words) == shortest, words


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("age,deaths,deaths late reported,exposure\n60,5,1,900\n61,6,2,800\n", "deaths late reported"),
        ("Deaths\nage,2018,2019,Unknown\n60,5,6,1\n61,6,7,2\n", "Unknown"),
    ],
)
def test_further_deaths_that_are_not_counted_bring_a_warning(text, column, reading):
    assert [warning for warning in reading(text).warnings if f"“{column}” is not counted" in warning]
