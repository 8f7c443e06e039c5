"""The public evaluate."""

from navmsg.receiver.evaluation import evaluate as evaluate
