"""The process that translates in.osm in its working folder, with its data files in files/.

It writes in.idf and report.json. OpenStudio prints its log, and can crash, so it is kept out of ours.
"""

import json
from pathlib import Path
from typing import Any


def translate() -> dict[str, Any]:
    import openstudio

    openstudio.Logger.instance().standardOutLogger().disable()
    report: dict[str, Any] = {"version": openstudio.openStudioVersion()}
    reader = openstudio.osversion.VersionTranslator()
    reader.setAllowNewerVersions(False)
    loaded = reader.loadModel("in.osm")
    if not loaded.is_initialized():
        return report | {"failure": [each.logMessage() for each in (*reader.errors(), *reader.warnings())]}
    model = loaded.get()
    model.workflowJSON().addFilePath(str(Path("files").absolute()))
    weather = model.getOptionalWeatherFile()
    if weather.is_initialized() and weather.get().url().is_initialized():
        report["weather"] = weather.get().url().get()
    translator = openstudio.energyplus.ForwardTranslator()
    Path("in.idf").write_text(str(translator.translateModel(model)), encoding="utf-8")
    lost = [*reader.untranslatedObjects(), *reader.deprecatedObjects()]
    return report | {
        "lost": [each.iddObject().name() for each in lost],
        "errors": [each.logMessage() for each in (*reader.errors(), *translator.errors())],
        "warnings": [each.logMessage() for each in (*reader.warnings(), *translator.warnings())],
    }


if __name__ == "__main__":
    Path("report.json").write_text(json.dumps(translate()), encoding="utf-8")
