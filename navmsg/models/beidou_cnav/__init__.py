"""The algorithm of BeiDou's civil navigation messages."""
