import pytest

from minzone import ReadError
from tests.readers.writers import model_3mf, object_3mf, threemf

POINTS = [[1.000000001, 0, 0], [0, 1, 0], [0, 0, 1]]
TRIANGLE = object_3mf(POINTS)
MIRROR = 'transform="0 1 0 1 0 0 0 0 1 0 0 5"'


def assembly(component):
    return f'<object id="1"><components><component {component}/></components></object>'


def test_items_that_share_a_part_number(read_as):
    items = f'<item objectid="1" partnumber="a"/><item objectid="1" partnumber="a" {MIRROR}/>'
    part = read_as("3mf", threemf(model_3mf(TRIANGLE, items, unit="micron")))
    assert part.points.tolist() == [*POINTS, [0, 1.000000001, 5], [1, 0, 5], [0, 0, 6]]
    assert (part.faces.tolist(), part.units, part.resolution) == ([[0, 1, 2], [5, 4, 3]], "um", 1e-9)


def test_components_in_another_model(read_as):
    item = '<item objectid="1" transform="1 0 0 0 1 0 0 0 2 0 0 0"/>'
    root = model_3mf(assembly(f'objectid="1" p:path="/3d/Other.model" {MIRROR}'), item)
    assert read_as("3mf", threemf(root, other=model_3mf(TRIANGLE, ""))).points[2].tolist() == [0, 0, 12]


@pytest.mark.parametrize(
    ("root", "cause"),
    [
        (model_3mf(assembly('objectid="1"')), "contains itself"),
        (model_3mf(assembly('objectid="2"')), "no object 2"),
        (model_3mf(assembly('objectid="1" p:path="../../outside.model"')), "does not hold"),
        (model_3mf(assembly('objectid="1" p:path="/3D/inches.model"')), "different units"),
        (model_3mf(TRIANGLE * 2), "twice"),
        (model_3mf(TRIANGLE, unit="cubit"), "known unit"),
        (model_3mf(TRIANGLE.replace("1.0", "1,", 1)), "damaged"),
        (model_3mf(TRIANGLE.replace("</mesh>", "<p:beamlattice/></mesh>")), "beamlattice"),
        (model_3mf(object_3mf(POINTS, [[0, 1, 3]]), '<item objectid="1"/>' * 2), "a face refers"),
        ('<!DOCTYPE model [<!ENTITY e SYSTEM "other.txt">]>' + model_3mf(TRIANGLE), "DOCTYPE"),
    ],
    ids=lambda value: value[:20],
)
def test_damage(read_as, root, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("3mf", threemf(root, inches=model_3mf(TRIANGLE, unit="inch")))


OTHER = object_3mf([[7, 0, 0], [0, 7, 0], [0, 0, 7]]).replace('id="1"', 'id="2"')
BOTH = '<object id="3"><components><component objectid="1"/><component objectid="2"/></components></object>'
VOLUME = '<volume firstid="{0}" lastid="{0}"><metadata type="volume" key="volume_type" value="{1}"/></volume>'


@pytest.mark.parametrize(
    "content",
    [
        threemf(
            model_3mf(
                TRIANGLE + OTHER.replace('id="2"', 'id="2" type="support"') + BOTH, '<item objectid="3"/>'
            )
        ),
        threemf(
            model_3mf(TRIANGLE + OTHER + BOTH, '<item objectid="3"/>'),
            {
                "Metadata/model_settings.config": '<config><object id="3">'
                '<part id="1" subtype="normal_part"/><part id="2" subtype="negative_part"/></object></config>'
            },
        ),
        threemf(
            model_3mf(object_3mf([[7, 0, 0], [0, 7, 0], [0, 0, 7], *POINTS], [(0, 1, 2), (3, 4, 5)])),
            {
                "Metadata/Slic3r_PE_model.config": '<config><object id="1">'
                f"{VOLUME.format(0, 'ParameterModifier')}{VOLUME.format(1, 'ModelPart')}</object></config>"
            },
        ),
    ],
    ids=["support", "Bambu", "Prusa"],
)
def test_what_is_not_material_is_left_out(read_as, content):
    part = read_as("3mf", content)
    assert (part.points.tolist(), part.faces.tolist(), len(part.notes)) == (POINTS, [[0, 1, 2]], 1)


def test_an_unknown_required_extension(read_as):
    root = model_3mf(TRIANGLE).replace("<model ", '<model xmlns:x="urn:other" requiredextensions="p x" ')
    with pytest.raises(ReadError, match="requiredextensions name 'urn:other'"):
        read_as("3mf", threemf(root))


def test_components_that_double_again_and_again(read_as):
    twice = '<object id="{}"><components>' + '<component objectid="{}"/>' * 2 + "</components></object>"
    objects = TRIANGLE + "".join(twice.format(n + 1, n, n) for n in range(1, 21))
    with pytest.raises(ReadError, match="repeating themselves"):
        read_as("3mf", threemf(model_3mf(objects, '<item objectid="21"/>')))
