"""What a user does, through Qt's events and FreeCAD's own entry points."""

from contextlib import contextmanager

import FreeCAD as App
import FreeCADGui as Gui
from pivy import coin
from PySide import QtCore, QtGui


def wait(milliseconds=None):
    """Lets events happen: for a time, or else until the panel's preview is up to date."""
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(milliseconds or 0, loop.quit)
    (loop.exec if hasattr(loop, "exec") else loop.exec_)()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)
    if milliseconds is None:
        while any(timer.isActive() for timer in Gui.getMainWindow().findChildren(QtCore.QTimer, "EnvelopePreview")):
            wait(5)
        wait(0)


def wait_for_panel():
    """FreeCAD 1.1 shows a panel after a delay, and then takes the focus for a moment, before a person would type."""
    wait()
    if tuple(map(int, App.Version()[:2])) >= (1, 1):
        wait(400)


INCHES, MILLIMETRES_ONLY = 3, 6


def use_units(schema):
    App.Units.setSchema(schema)
    if hasattr(App.ActiveDocument, "UnitSystem"):  # From FreeCAD 1.0, the document's choice wins.
        App.ActiveDocument.UnitSystem = schema


@contextmanager
def decimal_comma():
    """German, with its number format. Newer FreeCADs follow the preference at once, and older ones ask Qt."""
    general, locale = App.ParamGet("User parameter:BaseApp/Preferences/General"), QtCore.QLocale()
    general.SetString("Language", "German")
    Gui.setLocale("German")
    general.SetInt("UseLocaleFormatting", 1)
    QtCore.QLocale.setDefault(QtCore.QLocale("de_DE"))
    try:
        yield
    finally:
        general.SetString("Language", "English")
        Gui.setLocale("English")
        general.SetInt("UseLocaleFormatting", 0)
        QtCore.QLocale.setDefault(locale)


def select(*picks):
    Gui.Selection.clearSelection()
    for pick in picks:
        Gui.Selection.addSelection(*(pick if isinstance(pick, tuple) else (pick,)))


def run(command, *picks):
    select(*picks)
    Gui.runCommand(command)
    wait_for_panel()
    return App.ActiveDocument.ActiveObject


def edit(obj):
    Gui.getMainWindow().activateWindow()  # Without a window manager, nothing would have the focus.
    obj.ViewObject.doubleClicked()
    wait_for_panel()
    return obj


def double_click_in_tree(label):
    (tree,) = [each for each in Gui.getMainWindow().findChildren(QtGui.QTreeWidget) if each.inherits("Gui::TreeWidget")]
    (item,) = tree.findItems(label, QtCore.Qt.MatchRecursive)
    mouse(tree.viewport(), QtCore.QEvent.MouseButtonDblClick, tree.visualItemRect(item).center())
    wait_for_panel()


def widget(name):
    return Gui.getMainWindow().findChild(QtGui.QWidget, "EnvelopePanel").findChild(QtGui.QWidget, name)


def text(name):
    """What the panel shows in a field, or None if it is hidden."""
    return widget(name).property("text") if widget(name).isVisible() else None


def spin_box(name):
    return widget(name).findChild(QtGui.QAbstractSpinBox) or widget(name)


def click(name, caption=None):
    """Clicks a field, or the button in it that has this caption."""
    buttons = [each for each in widget(name).findChildren(QtGui.QAbstractButton) if each.text() == caption]
    (buttons[0] if caption else widget(name)).click()
    wait()


def choose(name, choice):
    assert widget(name).isVisible()
    widget(name).setCurrentText(choice)
    wait()


def pixels(name, colour):
    """Where a field is painted in this colour."""
    image, wanted = widget(name).grab().toImage(), QtGui.QColor(colour).rgb()
    return [(x, y) for x in range(image.width()) for y in range(image.height()) if image.pixel(x, y) == wanted]


def enter_expression(name, expression):
    key(spin_box(name), QtCore.Qt.Key_Equal, "=")
    wait(0)
    (dialog,) = [each for each in widget(name).findChildren(QtGui.QDialog) if each.isVisible()]
    field = dialog.findChild(QtGui.QWidget, "expression")
    (field.setText if isinstance(field, QtGui.QLineEdit) else field.setPlainText)(expression)  # From FreeCAD 1.1.
    dialog.accept()
    wait()


def type_into(name, characters):
    box = spin_box(name)
    box.setFocus()
    box.selectAll()
    for character in characters:
        key(box, ord(character.upper()), character)
    wait()


def key(target, code, character=""):
    event = QtGui.QKeyEvent(QtCore.QEvent.KeyPress, code, QtCore.Qt.NoModifier, character)
    QtGui.QApplication.sendEvent(target, event)


def step_up(name):
    key(spin_box(name), QtCore.Qt.Key_Up)


def mouse(target, kind, where):
    places, left = map(QtCore.QPointF, (where, target.mapToGlobal(where))), QtCore.Qt.LeftButton
    QtGui.QApplication.sendEvent(target, QtGui.QMouseEvent(kind, *places, left, left, QtCore.Qt.NoModifier))


def press(button):
    boxes = Gui.getMainWindow().findChildren(QtGui.QDialogButtonBox)
    (box,) = [each for each in boxes if each.isVisible()]
    box.button(getattr(QtGui.QDialogButtonBox, button)).click()
    wait(0)


def request():
    """What a command asks for in its message box, which is then closed."""
    (box,) = [each for each in Gui.getMainWindow().findChildren(QtGui.QMessageBox) if each.isVisible()]
    box.close()
    return box.text()


def console():
    """All that has been echoed to the Python console."""
    lines = Gui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console").toPlainText().splitlines()
    return [line.removeprefix(">>> ") for line in lines if line.strip() != ">>>"]


def report_view():
    return Gui.getMainWindow().findChild(QtGui.QTextEdit, "Report view")


def marked_points():
    search = coin.SoSearchAction()
    search.setName("EnvelopeMarks")
    search.apply(Gui.ActiveDocument.ActiveView.getSceneGraph())
    if search.getPath() is None:
        return []
    (places,) = [node for node in search.getPath().getTail().getChildren() if isinstance(node, coin.SoCoordinate3)]
    return [places.point[index].getValue() for index in range(places.point.getNum())]
