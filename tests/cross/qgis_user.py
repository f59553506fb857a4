"""Does in QGIS what qgis.test.mjs asks: a line of JSON in, [ACTION, ARGUMENT...], and a line of JSON out."""

import json
import sys

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsDataSourceUri,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDateTime, QSize, Qt


class User:
    def __init__(self):
        self.layer = None
        self.log = []
        QgsApplication.messageLog().messageReceived.connect(lambda text, tag, level: self.log.append(text))

    def version(self):
        return Qgis.version()

    def load(self, url, collection, account, password):
        uri = QgsDataSourceUri()
        for name, value in {"url": url, "typename": collection, "pagingEnabled": "true", "pageSize": "12"}.items():
            uri.setParam(name, value)
        uri.setUsername(account)
        uri.setPassword(password)
        self.layer = QgsVectorLayer(uri.uri(False), collection, "OAPIF")
        return {
            "valid": self.layer.isValid(),
            "shape": QgsWkbTypes.geometryDisplayString(self.layer.geometryType()),
            "types": {field.name(): field.typeName() for field in self.layer.fields()},
            "editable": self.layer.supportsEditing(),
            "count": len(list(self.layer.getFeatures())),
        }

    def refresh(self):
        self.layer.reload()
        return len(list(self.layer.getFeatures()))

    def count(self, expression):
        self.layer.setSubsetString(expression)
        return len(list(self.layer.getFeatures()))

    def drawn_at(self, *places):
        """Whether the map has ink at each longitude and latitude."""
        settings = QgsMapSettings()
        settings.setLayers([self.layer])
        settings.setOutputSize(QSize(1200, 400))
        settings.setExtent(self.layer.extent().buffered(0.05))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image = job.renderedImage()
        pixels = [settings.mapToPixel().transform(*place) for place in places]
        return [
            any(image.pixelColor(int(at.x()) + step, int(at.y())) != Qt.white for step in (-1, 0, 1)) for at in pixels
        ]

    def typed(self, name, value):
        """As the form gives it: a time is the computer's own."""
        is_time = self.layer.fields()[name].isDateOrTime() and value is not None
        return QDateTime.fromString(value, Qt.ISODate) if is_time else value

    def find(self, name):
        return next(feature for feature in self.layer.getFeatures() if feature["name"] == name).id()

    def save(self):
        self.log.clear()
        if self.layer.commitChanges():
            return "saved"
        # The answer is logged on another thread.
        QgsApplication.processEvents()
        errors = "\n".join(self.layer.commitErrors() + self.log)
        self.layer.rollBack()
        return errors

    def add(self, values, wkt):
        self.layer.startEditing()
        feature = QgsFeature(self.layer.fields())
        for name, value in values.items():
            feature[name] = self.typed(name, value)
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        self.layer.addFeature(feature)
        return self.save()

    def change(self, name, values, wkt=None):
        feature = self.find(name)
        self.layer.startEditing()
        for field, value in values.items():
            self.layer.changeAttributeValue(feature, self.layer.fields().indexOf(field), self.typed(field, value))
        if wkt:
            self.layer.changeGeometry(feature, QgsGeometry.fromWkt(wkt))
        return self.save()

    def delete(self, name):
        feature = self.find(name)
        self.layer.startEditing()
        self.layer.deleteFeature(feature)
        return self.save()


application = QgsApplication([], False)
application.initQgis()
user = User()
for line in sys.stdin:
    action, *arguments = json.loads(line)
    print(json.dumps(getattr(user, action)(*arguments)), flush=True)
user.layer = None
application.exitQgis()
