"""Writes small structure sets and seed plans with pydicom, independently of seedplan's own writers."""

import math

import pytest

pydicom = pytest.importorskip("pydicom")

STRUCTURE_SET = "1.2.840.10008.5.1.4.1.1.481.3"
PLAN = "1.2.840.10008.5.1.4.1.1.481.5"
STUDY_UID, FRAME_UID, STRUCTURE_SET_UID, PLAN_UID = "2.25.1", "2.25.2", "2.25.3", "2.25.4"
SEEDS = [(x, y, z) for x in (-10, 10) for y in (-10, 0, 10) for z in (0, 10, 20)]
MEAN_LIFE_SECONDS = 7404142


def item(**attributes):
    data = pydicom.Dataset()
    for keyword, value in attributes.items():
        setattr(data, keyword, value)
    return data


def save(data, path):
    data.file_meta = pydicom.dataset.FileMetaDataset()
    data.file_meta.MediaStorageSOPClassUID = data.SOPClassUID
    data.file_meta.MediaStorageSOPInstanceUID = data.SOPInstanceUID
    data.file_meta.TransferSyntaxUID = pydicom.uid.ImplicitVRLittleEndian
    data.preamble = bytes(128)
    data.is_little_endian = data.is_implicit_VR = True
    data.save_as(path)
    return path


def patient(**attributes):
    return item(
        SpecificCharacterSet="ISO_IR 100",
        PatientName="Müller^Test",
        PatientID="PID4711",
        StudyInstanceUID=STUDY_UID,
        **attributes,
    )


def tilted(point, degrees):
    x, y, z = point
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return [round(x, 6), round(y * cos - z * sin, 6), round(y * sin + z * cos, 6)]


def cylinder(centre_y, radius, tilt):
    angles = [2 * math.pi * i / 24 for i in range(24)]
    for z in range(0, 25, 5):
        points = [tilted((radius * math.cos(a), centre_y + radius * math.sin(a), z), tilt) for a in angles]
        yield item(ContourGeometricType="CLOSED_PLANAR", NumberOfContourPoints=24, ContourData=sum(points, []))


def structure_set(names=("Prostate", "Urethra", "Rectum"), tilt=0):
    """Three cylinders around z, with planes at z = 0, 5, ... 20."""
    shapes = [(0, 17), (0, 2.5), (30, 9)]
    return patient(
        SOPClassUID=STRUCTURE_SET,
        SOPInstanceUID=STRUCTURE_SET_UID,
        Modality="RTSTRUCT",
        ReferencedFrameOfReferenceSequence=[item(FrameOfReferenceUID=FRAME_UID)],
        StructureSetROISequence=[
            item(ROINumber=number, ROIName=name, ReferencedFrameOfReferenceUID=FRAME_UID)
            for number, name in enumerate(names, 1)
        ],
        ROIContourSequence=[
            item(ReferencedROINumber=number, ContourSequence=list(cylinder(*shape, tilt)))
            for number, shape in enumerate(shapes, 1)
        ],
        RTROIObservationsSequence=[item(ObservationNumber=1, ReferencedROINumber=1)],
    )


def channel(*points):
    """Each point is a position and its cumulative time weight."""
    return item(
        NumberOfControlPoints=len(points),
        ChannelTotalTime=MEAN_LIFE_SECONDS,
        SourceMovementType="FIXED",
        ReferencedSourceNumber=1,
        BrachyControlPointSequence=[
            item(ControlPoint3DPosition=list(place), CumulativeTimeWeight=weight) for place, weight in points
        ],
    )


def seed_plan(isotope="I-125 (6711)", seeds=SEEDS, **attributes):
    """One setup for each seed, as VariSeed writes it."""
    source = item(SourceNumber=1, SourceIsotopeName=isotope, SourceIsotopeHalfLife=59.4, ReferenceAirKermaRate=0.9)
    usual = {
        "SOPClassUID": PLAN,
        "SOPInstanceUID": PLAN_UID,
        "Modality": "RTPLAN",
        "BrachyTreatmentTechnique": "PERMANENT",
        "BrachyTreatmentType": "MANUAL",
        "FractionGroupSequence": [item(NumberOfBeams=0, NumberOfBrachyApplicationSetups=len(seeds))],
        "SourceSequence": [source],
        "ApplicationSetupSequence": [item(ChannelSequence=[channel((s, 0), (s, 100))]) for s in seeds],
        "ReferencedStructureSetSequence": [item(ReferencedSOPInstanceUID=STRUCTURE_SET_UID)],
    }
    return patient(**{**usual, **attributes})


def write_pair(folder):
    save(structure_set(), folder / "RS.dcm")
    save(seed_plan(), folder / "RP.dcm")
