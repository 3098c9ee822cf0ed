from taxi_aim.streets.files import network_files


def test_a_packed_table_counts_unless_it_lies_beside_its_unpacked_copy(tmp_path):
    names = ["city_nodes.csv", "city_edges.csv.xz", "city_nodes.csv.zip"]
    for name in names:
        (tmp_path / name).touch()
    assert [file.name for file in network_files(tmp_path)] == names[:2]
