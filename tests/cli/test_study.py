from tests.storage.studies import RELEASED


def test_json_has_the_settings_and_each_result_with_its_request(command):
    found = command(f"study {RELEASED / 'older_pages.study.json.gz'} --json").json
    assert (found["version"], found["page"], found["skipped"]) == (1, "solve", [])
    assert found["settings"]["mu"] == "300"
    assert [each["kind"] for each in found["results"]] == [
        "point",
        "threshold",
        "bound",
        "solution",
    ]
    solution = found["results"][-1]
    assert (solution["request"]["mu"], solution["request"]["stop"]) == (300, "paper")
    assert solution["unchecked"] and len(solution["value"]["buses"]) == 9


def test_the_table_marks_what_was_not_checked(command):
    done = command(f"study {RELEASED / 'infeasible.study.json.gz'}")
    assert done.status == 0 and done.out.count("infeasible (not checked)") == 2
    assert "Not proven" in done.err


def test_a_lessons_study_prints(command):
    found = command(f"study {RELEASED / 'lesson6.study.json.gz'} --json").json
    assert [each["kind"] for each in found["results"]] == ["lesson"]


def test_a_file_that_is_missing_or_no_study_is_bad_input(command):
    for path, cause in [(RELEASED, "cannot be opened"), (__file__, "not a saved study")]:
        done = command(f"study {path}")
        assert done.status == 2 and cause in done.err
