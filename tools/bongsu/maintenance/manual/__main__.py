from bongsu.maintenance.manual.screens import LANGUAGES, SCENES, picture_path, pictures
from bongsu.maintenance.manual.settings import PAGE, settings_page

PAGE.write_text(settings_page(), encoding="utf-8")
for language in LANGUAGES:
    for scene in SCENES:
        for name, picture in pictures(scene, language):
            picture.save(picture_path(name, language), optimize=True)
