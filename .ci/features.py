"""Reads `cargo metadata`, and prints each published package with no feature and with each one."""

import json
import sys


def main() -> None:
    for package in json.load(sys.stdin)["packages"]:
        features: list[str] = [name for name in package["features"] if name != "default"]
        if features and package["publish"] != []:
            for feature in ["", *features]:
                print(package["name"], feature)


main()
