use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::engine::Param;

fn parse(text: &str) -> Result<Vec<AutomationLane>> {
    table::parse(Path::new("forces.csv"), text, &mut Vec::new())
}

#[test]
fn tables_as_people_write_them_mean_the_same() {
    let expected = [
        AutomationLane { param: Param::Attraction, seconds: vec![0.0, 1.25, 62.0], values: vec![0.0, 12.5, 100.0] },
        AutomationLane { param: Param::Low, seconds: vec![0.0, 62.0], values: vec![1500.0, 20.0] },
        AutomationLane { param: Param::FormantLock, seconds: vec![1.25], values: vec![1.0] },
    ];
    for text in [
        "time,attraction,low,formant_lock\n0,0,1500\n1.25,12.5,,on\n62,100,20,",
        "Time to gather, at last;;;\n\nTIME;Attraction;Low;Formant lock\n0;0;1500;\n;;;\n1,250;12,5;;TRUE\n62;100;20;;",
        "sep=\\t\ntime\tattraction\tlow\tformant_lock\n0 s\t0 %\t1.5 kHz\n1250 ms\t12.5%\t\t1.0\n1:02\t100\t20Hz",
        "\"time\", \"attraction\", \"low\", \"formant_lock\"\n0, 0, 1500\n\"1,25\", \"12,5\", \"\", on\n# The end\n62, 100, 20",
        "time,attraction,Remarks,low,formant_lock\n0,0,\"Loose, low\",1500\n1.25,12.5,,,on\n62,100,The end,20,",
        ",attraction (%),low [kHz],formant_lock,time (ms)\n0,0,1.5,,0\n1,12.5,,yes,1250\n2,100,20 Hz,,6.2e4",
    ] {
        assert_eq!(parse(text).unwrap(), expected, "{text}");
    }
    assert_eq!(parse("time   swarm\n 0.5   3").unwrap(), parse("time,swarm\n0.5,3").unwrap());
}

#[test]
fn what_is_ambiguous_or_wrong_is_named_with_its_line() {
    for (text, line, cause) in [
        ("time,swarm\n0,5,50", 2, "decimals with a point"),
        ("time,swarm\n0.5,1\n\"1,500\",2", 3, "thousands"),
        ("time;shift\n0,5;1.000", 2, "thousands"),
        ("time;low\n0;1,500", 2, "thousands"),
        ("Title\n\ntime,atraction\n0,1", 3, "`attraction`"),
        ("time,swarm,Swarm\n0,1,1", 1, "two `swarm`"),
        ("time,swarm\n\n2,1\n1,1", 4, "goes back"),
        ("time,swarm\n-1,1", 2, "from 0"),
        ("time,swarm\n#REF!,1", 2, "#REF!"),
        ("time,swarm\n0:00:01:12,1", 2, "seconds"),
        ("time,swarm\n0,0\n2:1:0,1", 3, "bars"),
        ("time,swarm\n2:01:240,1", 2, "bars"),
        ("time,swarm\n002:01:96,1", 2, "bars"),
        ("time,swarm\n,1", 2, "no `time`"),
        ("time,swarm\n0,101", 2, "0 to 100"),
        ("time,swarm\n0,NaN", 2, "0 to 100"),
        ("time,swarm (Hz)\n0,1", 2, "0 to 100"),
        ("time (beats),swarm\n0,1", 1, "beats"),
        ("time,resolution\n0,live\n1,fine", 3, "latency"),
        ("time,swarm\n", 1, "no parameter has a value"),
        ("0,1\n1,2", 1, "no `time` column"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("forces.csv, line {line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_clock_time_that_could_also_be_bars_gets_a_warning() {
    for (time, seconds, warned) in [
        ("0:1:30", 90.0, 0),
        ("00:01:30,5", 90.5, 0),
        ("61:05 s", 3665.0, 0),
        ("2:01:00", 7260.0, 1),
        ("1:2.5", 62.5, 1),
        ("1:75", 135.0, 1),
    ] {
        let mut warnings = Vec::new();
        let lanes = table::parse(Path::new("forces.csv"), &format!("time;swarm\n{time};1\n{time};2"), &mut warnings);
        assert_eq!((lanes.unwrap()[0].seconds[0], warnings.len()), (seconds, warned), "{time}");
    }
}

#[test]
fn a_sharp_is_part_of_its_key_and_begins_no_remark() {
    let sharp = Param::Key.parse("c#").unwrap();
    for text in ["time,key\n0,c#", "key;time\nC#;0", "time key\n0 c#", "time,key\n0,db"] {
        assert_eq!(
            parse(text).unwrap(),
            [AutomationLane { param: Param::Key, seconds: vec![0.0], values: vec![sharp] }]
        );
    }
    assert_ne!(sharp, Param::Key.parse("c").unwrap());
}

#[test]
fn numbers_ramp_choices_step_and_the_ends_are_held() {
    let lanes = parse("time,swarm,window,noise\n1,20,hann,0\n3,60,bartlett,-inf\n3,0").unwrap();
    let at = |frame| lanes.iter().map(|lane| lane.at(frame, 10.0).0).collect::<Vec<_>>();
    assert_eq!(at(0), [20.0, 1.0, 0.0]);
    assert_eq!(at(20), [40.0, 1.0, -6.0206]);
    assert_eq!(at(30), [0.0, 3.0, f32::NEG_INFINITY]);
    assert_eq!(at(999), at(30));
    assert_eq!([0, 10, 30].map(|frame| lanes[0].at(frame, 10.0).1), [Some(10), Some(30), None]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_gives_legal_lanes_or_one_line(
        header in r"(time[,;\t]noise[,;\t]low\n|time,noise\n0,1\n|\PC{0,9})",
        rows in r#"([0-9]{1,3}|[,,;\t\n\n ".:#(-]|inf|e99|ms|kHz|\PC){0,30}"#,
        frame: u32,
    ) {
        match parse(&(header + &rows)) {
            Ok(lanes) => for lane in lanes {
                let (min, max) = lane.param.spec().range();
                let (value, _) = lane.at(frame.into(), 48_000.0);
                prop_assert!((min..=max).contains(&value));
            },
            Err(fault) => prop_assert!(fault.to_string().starts_with("forces.csv, line ")),
        }
    }
}
