"""Installs from a git URL with the code of FreeCAD's Addon Manager, and prints the packages that it would add.

Without the GUI the Addon Manager has no Qt network manager, and Python's sockets are shut here.
"""

import sys


def refuse_network(event, _):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        raise SystemExit("The Addon Manager tried to reach the network.")


def install(url):
    # Not at the top: as it starts, the weekly build of FreeCAD deletes such names from the main module.
    from importlib.util import find_spec
    from pathlib import Path

    import FreeCAD

    # From 1.1 on, it uses git only for the addons that are named here.
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Addons").SetString("force_git_in_repos", "Envelope")
    (modules,) = {Path(folder).resolve() for folder in sys.path if Path(folder, "AddonManager").is_dir()}
    sys.path += [str(modules / "AddonManager"), str(modules.parent / "Ext")]
    from Addon import Addon

    addon = Addon("Envelope", url, Addon.Status.NOT_INSTALLED, "main")
    if find_spec("addonmanager_installer"):
        from addonmanager_installer import AddonInstaller, InstallationMethod

        # Without a list of allowed packages, it would download one.
        assert AddonInstaller(addon, allow_list=[]).run(InstallationMethod.GIT)
    else:
        import addonmanager_workers

        assert addonmanager_workers.have_git, "Without GitPython, FreeCAD 0.20 would download a ZIP file."
        addonmanager_workers.InstallWorkbenchWorker(addon).run()

    assert addon.contains_workbench()
    needs = Addon.Dependencies()
    addon.walk_dependency_tree({}, needs)
    print("Needs:", *sorted(needs.python_required if hasattr(needs, "python_required") else needs.python_requires))


if __name__ == "__main__":
    sys.addaudithook(refuse_network)
    install(sys.argv[1])
