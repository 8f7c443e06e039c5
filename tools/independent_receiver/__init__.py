"""A receiver in plain Python, written from the interface documents alone. It imports no navmsg.

    navmsg icd --spec leo-kepler22 -o leo-kepler22.md
    navmsg conform --spec leo-kepler22 -- python -m tools.independent_receiver leo-kepler22.md

`document` reads a document's tables, and `signals` holds what its sentences say. It is a second
opinion on the documents and the conformance kit, and the subject of `tools.receiver_mutation`.
"""
