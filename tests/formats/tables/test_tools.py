"""Made-up lists in the layouts that SAP PM, Maximo, Primavera P6 and MS Project export."""

import openpyxl
import pytest

from shutplan.formats.write import write
from shutplan.model.errors import InputError
from shutplan.model.problem import Link

ASSETS = "code,arcs / CT-N,north / CT-S*,south / CT-N-HUT, / 10004711,south"
SAP = (
    "Order;Description;Functional Loc.;Equipment;Bas. start date;Basic fin. date;System status;User status / "
    "4000101;Tamp;CT-N-01;;05.01.2027;07.01.2027;REL  PRC;PLAN / "
    "4000102;Paint;CT-N-HUT-2;;05.01.2027;05.01.2027;CRTD; / "
    "4000103;Pump;XX-1;000000000010004711;11.01.2027;12.01.2027;REL  PCNF; / "
    "4000104;Drain;CT-S2;99;13.01.2027;13.01.2027;REL; / "
    "4000105;Old;ZZ;;14.12.2026;15.12.2026;TECO; / "
    "4000106;Dropped;ZZ;;14.01.2027;15.01.2027;CLSD NCMP;"
)


def exported(site, name, content, network=None, **options):
    site.read(**(network or {}))
    (folder := site.path / "export").mkdir(exist_ok=True)
    if isinstance(content, str):
        (folder / name).write_text(content.replace(" / ", "\n"), "utf-8")
    else:
        book = openpyxl.Workbook()
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(folder / name)
    return {job.id: job for job in site.open(site.path, jobs=folder / name, **options).jobs}


def test_sap_orders(site):
    jobs = exported(site, "iw39.csv", SAP, {"assets": ASSETS}, window="2d")
    assert [
        (job.arcs, job.duration, job.earliest_start, job.latest_start, job.actual_start)
        for job in jobs.values()
    ] == [
        (("north",), 3, 1, 4, None),
        ((), 1, 1, 4, None),
        (("south",), 2, None, None, 8),
        (("south",), 1, 8, 12, None),
    ]
    assert site.reading.jobs["4000103"].row == 3


def test_sap_operations_as_an_unconverted_list(site):
    rows = (
        "|Order|Activity|Functional Loc.|System status|User status| / "
        "|41|0010|north|REL|| / |41|0020|south|REL||"
    )
    jobs = exported(
        site, "iw37.txt", f"21.12.2026  List  1 / ------ / {rows} / |42|0010|south|REL|CANC| / ------"
    )
    assert list(jobs) == ["41/0010", "41/0020"]


def test_unmapped_codes_are_listed_together(site):
    with pytest.raises(InputError) as caught:
        exported(site, "iw39.csv", SAP, {"assets": "prefix,arc / CT-N-H,north"})
    (message,) = caught.value.messages
    assert "'000000000010004711', '99', 'CT-N-01'" in message


def test_a_prefix_splits_no_number_without_a_star(site):
    jobs = "id,asset / a,P-1-CV / b,P-10-CV"
    assert "known for 'P-10-CV';" in site.error(jobs, assets="code,arcs / P-1,north")
    assert site.jobs(jobs, assets="code,arcs / P-1*,north")["b"].arcs == ("north",)


def test_the_assets_may_lie_beside_the_jobs_of_a_json_network(site):
    expected = exported(site, "iw39.csv", SAP, {"assets": ASSETS})
    write(site.read(), network := site.path / "network.json")
    (site.path / "export" / "assets.csv").write_text(ASSETS.replace(" / ", "\n"))
    assert site.open(network, jobs=site.path / "export" / "iw39.csv").jobs == tuple(expected.values())


def test_maximo_downloads_a_page_under_the_name_xls(site):
    rows = [
        [
            "Work Order",
            "Description",
            "Location",
            "Asset",
            "Status",
            "Scheduled Start",
            "Duration",
            "Finish No Later Than",
        ],
        ["1201", "Tamp &amp; pack", "north", "", "WAPPR", "1/4/27 8:00 AM", "7:30", "1/13/27 6:00 PM"],
        ["1202", "Belt", "YARD", "south", "INPRG", "1/4/27 1:00 AM", "6", ""],
        ["1203", "Chute", "YARD", "south", "CAN", "", "", ""],
    ]
    page = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    jobs = exported(site, "wo.xls", f"<html><body><table>{page}</table>", {"period": "30min", "horizon": 500})
    assert [(job.arcs, job.duration, job.latest_start, job.actual_start) for job in jobs.values()] == [
        (("north",), 15, 454, None),
        (("south",), 12, None, 3),
    ]
    assert jobs["1201"].extra["Description"] == "Tamp & pack"


def test_primavera_sheets(site):
    tasks = [
        [
            "task_code",
            "status_code",
            "wbs_id",
            "task_name",
            "target_drtn_hr_cnt",
            "start_date",
            "end_date",
            "cstr_type",
            "cstr_date",
            "delete_record_flag",
        ],
        [
            "Activity ID",
            "Activity Status",
            "WBS Code",
            "Activity Name",
            "Original Duration(h)",
            "(*)Start",
            "(*)Finish",
            "Primary Constraint",
            "Primary Constraint Date",
            "Delete This Row",
        ],
        ["A1000", "Completed", "CT-N.1", "Tamp", 16, "04-Jan-27 08:00 A", "06-Jan-27 17:00 A"],
        [
            "A1010",
            "Not Started",
            "CT-S.1",
            "Belt",
            32,
            "07-Jan-27 08:00*",
            "12-Jan-27 17:00",
            "Start On or After",
            "07-Jan-27 08:00",
        ],
        [
            "A1020",
            "Not Started",
            "CT-S.1",
            "Test",
            16,
            "15-Jan-27 08:00",
            "18-Jan-27 17:00*",
            "Finish On",
            "18-Jan-27 17:00",
        ],
        ["A1030", "Not Started", "CT-S.1", "Handed back", 0, None, "18-Jan-27 17:00"],
    ]
    links = [
        [
            "pred_task_id",
            "task_id",
            "pred_type",
            "PREDTASK__status_code",
            "TASK__status_code",
            "lag_hr_cnt",
            "delete_record_flag",
        ],
        [
            "Predecessor",
            "Successor",
            "Relationship Type",
            "(*)Predecessor Activity Status",
            "(*)Successor Activity Status",
            "Lag(h)",
            "Delete This Row",
        ],
        ["A1010", "A1020", "FS", "Not Started", "Not Started", 16],
        ["A1020", "A1030", "FF", "Not Started", "Not Started", 0],
    ]
    jobs = exported(
        site, "p6.xlsx", {"TASK": tasks, "TASKPRED": links, "USERDATA": [["user_data"]]}, {"assets": ASSETS}
    )
    assert [
        (job.arcs, job.duration, job.shift, job.earliest_start, job.fixed_start) for job in jobs.values()
    ] == [
        (("north",), 3, None, None, 1),
        (("south",), 4, "working days", 4, None),
        (("south",), 2, "working days", 12, 12),
        ((), 0, None, None, None),
    ]
    assert jobs["A1020"].after == (Link("A1010", "FS", 2, shift="working days"),)


PROJECT = (
    "ID,Active,Task Mode,Name,Duration,Start,Finish,Predecessors,Outline Level,Resource Names,Text1 / "
    "1,Yes,Auto Scheduled,Shutdown,7 days,4 January 2027 08:00,12 January 2027 17:00,,1,, / "
    "2,Yes,Auto Scheduled,Tamp,3 days,4 January 2027 08:00,6 January 2027 17:00,,2,Crew[200%],north / "
    "3,Yes,Auto Scheduled,Cure,2 edays,6 January 2027 17:00,8 January 2027 17:00,2,2,, / "
    "4,No,Auto Scheduled,Paint,1 day?,NA,NA,,2,,south / "
    "5,Yes,Auto Scheduled,Belt,1 wk,6 January 2027 08:00,12 January "
    '2027 17:00,"2SS+2 days,4",2,"Crew,Van",south'
)


@pytest.mark.parametrize(("period", "horizon", "day", "cure"), [("1d", 28, 1, 2), ("1h", 400, 8, 48)])
def test_ms_project_tasks(site, period, horizon, day, cure):
    network = {"period": period, "horizon": horizon, "resources": "Crew,3"}
    jobs = exported(site, "tasks.csv", PROJECT, network, columns={"Text1": "asset"})
    assert [(job.id, job.duration, job.shift, job.uses) for job in jobs.values()] == [
        ("2", 3 * day, "working days", {"Crew": 2}),
        ("3", cure, None, {}),
        ("5", 5 * day, "working days", {"Crew": 1}),
    ]
    assert jobs["5"].after == (Link("2", "SS", 2 * day, shift="working days"),)
    assert "no limit is given for 'Van'" in site.doubts
