"""python -m navmsg"""

from navmsg.cli.main import main

main()
