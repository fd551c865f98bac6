from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_workers_of_a_suite_load_the_plug_ins_too(cli):
    changes = ("--set=duration_s=1", '--set=estimators.shadow=["last-pose"]')
    assert cli("check", "parked", *changes).returncode == 2
    tested = cli("test", "parked", *changes, "--plugin", EXAMPLES / "last_pose.py")
    assert tested.returncode == 0 and "1 passed" in tested.stdout
