"""`mortality-lab users`: list users, add or change one, end their sign-ins, or print the audit trail."""

import sys
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from getpass import getpass

from dashboard.accounts import users
from dashboard.storage import rights, schema, transaction


def add_arguments(parser: ArgumentParser) -> None:
    acts = parser.add_subparsers(dest="act", metavar="ACTION")
    setting = acts.add_parser("set", help="add a user, or change one")
    setting.add_argument("name")
    setting.add_argument("role", choices=rights.ROLES)
    setting.add_argument("--password", action="store_true", help="ask for one, or read it from a pipe")
    acts.add_parser("revoke", help="end all of a user's sign-ins").add_argument("name")
    acts.add_parser("audit", help="print the whole audit trail")


def run(arguments: Namespace) -> None:
    if arguments.act == "audit":
        with transaction() as connection:
            for row in connection.execute(schema.audit.select().order_by(schema.audit.c.time)):
                when = datetime.fromtimestamp(row.time, UTC).isoformat(timespec="seconds")
                print(when, row.who, row.action, repr(row.subject), sep="\t")
        return
    if arguments.act == "set":
        users.save(arguments.name, arguments.role, _password() if arguments.password else "")
    elif arguments.act == "revoke":
        users.revoke(arguments.name)
    for user in users.everyone():
        print(user.name, user.role, sep="\t")


def _password() -> str:
    return getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
