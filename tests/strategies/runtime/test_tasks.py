from wdmdsl.strategies.runtime.tasks import Tasks


def test_a_task_that_hurries_gets_five_turns_for_one():
    tasks, turns = Tasks(1, by_work=True, on_error=lambda: None), []

    def work(name):
        if name == "hurried":
            tasks.hurry()
        while len(turns) < 60:
            turns.append(name)
            tasks.take_turns(1.0)

    tasks.spawn(lambda: work("plain"))
    tasks.spawn(lambda: work("hurried"))
    tasks.start()
    assert tasks.wait(10)
    assert turns.count("hurried") in (49, 50)
