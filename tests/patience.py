"""For tests that need a clock to run out: what they assert must not depend on the machine's speed."""


def with_enough_time(run, seconds, enough=lambda result: result.plan is not None):
    """The result of `run(seconds)`, with three times as long each time that it is not `enough`, up to 27 times."""
    for _ in range(3):
        if enough(result := run(seconds)):
            return result
        seconds *= 3
    return run(seconds)
