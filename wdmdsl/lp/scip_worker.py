"""A process that solves one pickled job from its standard input, and can be killed."""

import os
import pickle
import signal
import sys

from wdmdsl.lp.scip_model import optimize


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()
    # The solver's own printing must not get into the stream of messages.
    with os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

        def send(message: object) -> None:
            pickle.dump(message, pipe)
            pipe.flush()

        job = pickle.load(sys.stdin.buffer)
        send(optimize(job, lambda news: send((news, None)), lambda: os.getppid() != parent))


if __name__ == "__main__":
    main()
