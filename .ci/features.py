"""Prints each published package with no feature and with each one."""

from workspace import ROOT, published


def main() -> None:
    for package in published(ROOT):
        features = [name for name in package["features"] if name != "default" and name[0] != "_"]
        if features:
            for feature in ["", *features]:
                print(package["name"], feature)


main()
