import time


def timed(job):
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def race(*jobs, rounds=7):
    """The best time of each job, run in turns so that all meet the same machine."""
    times = [[timed(job) for job in jobs] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def report(what, figure, at_least=None, at_most=None, unit="times", detail=""):
    verdict = ""
    if at_least is not None:
        verdict = f"at least {at_least:,}: {'met' if figure >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"at most {at_most:,}: {'met' if figure <= at_most else 'MISSED'}"
    print(f"{what:<66} {figure:9,.1f} {unit:<8} {verdict:<24} {detail}".rstrip(), flush=True)
