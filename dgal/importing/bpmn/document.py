"""Parse a diagram's XML safely, and keep BPMN's own elements apart from a modeller's extensions."""

from __future__ import annotations

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ...core.errors import InputError
from ...files.storage import MOST_NESTING, marked_encoding
from ..opening import open_file

EXTENSION = "_extension"  # ends the tag of an element that is not BPMN's, whatever it is called
SUBPROCESSES = "subProcess", "adHocSubProcess", "transaction"
_VOCABULARIES = "BPMNDiagram", "processSimulationInfo", "BPSimData"  # read with all that they hold
_NAME_ENCODING = "Give its encoding with --encoding, such as windows-1252, or save it in UTF-8"
_EXPORT = "Export the diagram from its modeller as BPMN 2.0 XML"


def read_definitions(file: Path, encoding: str | None = None) -> Element:
    opened = open_file(file)
    if opened.form in ("json", "workbook"):
        raise InputError(f"{file} is {'JSON' if opened.form == 'json' else 'a workbook'}, not a diagram. {_EXPORT}")
    text = _decoded(opened.content(), file, encoding).lstrip("\ufeff \t\r\n")
    outside = InputError(f"{file} declares XML entities or outside references, which are refused. Remove its DOCTYPE")
    if re.search(r"<!DOCTYPE\s+[^\s>\[]+\s+(SYSTEM|PUBLIC)", text):
        raise outside
    try:
        root: Element = fromstring(text)
    except DefusedXmlException:
        raise outside from None
    except (ParseError, ValueError) as error:
        raise InputError(f"{file} is not well-formed XML ({error}). {_EXPORT}") from None
    level = [root]
    for _ in range(MOST_NESTING):
        for element in level:
            if element.tag == "{http://www.w3.org/2001/XInclude}include":
                raise InputError(f"{file} includes another file, which is refused. {_EXPORT}, in one file")
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{file} is nested deeper than the limit of {MOST_NESTING} levels. Is it the right file?")
    _shorten_tags(root)
    if root.tag != "definitions":
        raise InputError(f"{file} is not BPMN 2.0: it begins with {root.tag!r}, not 'definitions'. {_EXPORT}")
    _put_in_place(root, "boundaryEvent", "attachedToRef")
    _put_in_place(root, "sequenceFlow", "sourceRef")
    return root


def _shorten_tags(root: Element) -> None:
    """A modeller may add kinds of task, so whatever a flow touches counts as BPMN's."""
    own = root.tag.rpartition("}")[0], "", "{http://www.omg.org/spec/BPMN/20100524/MODEL"
    linked = {flow.get(end) for flow in root.iterfind(".//{*}sequenceFlow") for end in ("sourceRef", "targetRef")}
    waiting = [(root, False)]
    while waiting:
        element, extends = waiting.pop()
        space, _, name = element.tag.rpartition("}")
        if name in _VOCABULARIES:
            for each in element.iter():
                each.tag = each.tag.rpartition("}")[2]
            continue
        extends = extends or (space not in own and element.get("id", "") not in linked)
        element.tag = name + EXTENSION * extends
        waiting += [(child, extends or name == "extensionElements") for child in element]


def _put_in_place(root: Element, tag: str, attribute: str) -> None:
    """Some modellers file an element away from the one that it belongs to."""
    scopes = {each: set(map(id_of, each)) for each in root.iter() if each.tag in ("process", *SUBPROCESSES)}
    homes = {key: scope for scope, keys in scopes.items() for key in keys if key}
    for scope, keys in scopes.items():
        for element in scope.findall(tag):
            if (key := reference(element.get(attribute))) not in keys and key in homes:
                scope.remove(element)
                homes[key].append(element)


def _decoded(content: bytes, file: Path, chosen: str | None) -> str:
    """Decoded here, as the XML parser knows few encodings. The bytes outrank a declaration that they contradict."""
    encoding = marked_encoding(content)
    declared = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""", content[:500])
    if declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    encoding = chosen or encoding
    try:
        return content.decode(encoding)
    except LookupError:
        raise InputError(f"{file}: the encoding {encoding!r} is unknown. {_NAME_ENCODING}") from None
    except UnicodeError:
        raise InputError(f"{file} cannot be read as {encoding} text. {_NAME_ENCODING}") from None


def name_of(element: Element) -> str:
    return " ".join(element.get("name", "").split())


def label_of(element: Element) -> str:
    return name_of(element) or id_of(element) or element.tag


def is_activity(element: Element) -> bool:
    tag = element.tag
    return tag in ("task", "callActivity", *SUBPROCESSES) or (tag.endswith("Task") and not tag.startswith("global"))


def reference(text: str | None) -> str:
    """The id that a reference names, without the prefix that some modellers put before it."""
    return (text or "").strip().rpartition(":")[2]


def id_of(element: Element) -> str:
    return reference(element.get("id"))


def is_set(element: Element, attribute: str, default: str = "false") -> bool:
    return element.get(attribute, default).strip().lower() in ("true", "1")


def number(text: str | None) -> float:
    """NaN stands for a number that is not given, so that whatever is computed from it is not given either."""
    try:
        return value if math.isfinite(value := float(text or "")) else math.nan
    except ValueError:
        return math.nan
