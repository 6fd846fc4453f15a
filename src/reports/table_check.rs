//! Results of `routes ⟦check-tables⟧`.

use itertools::Itertools;
use serde_json::{Value, json};

use super::fault_verdict::situation;
use super::{Table, merged, phrases};
use crate::base::error::{Error, Result};
use crate::base::text::{counted, printable};
use crate::design::MappedDesign;
use crate::faults::FaultSet;
use crate::table_check::TableCheck;

pub(crate) struct Report {
    pub design: MappedDesign,
    pub faults: FaultSet,
    /// The name of the tables' file.
    pub file: String,
    pub check: TableCheck,
}

impl Report {
    /// `1>2>4>3>1`.
    fn ring(&self, cycle: &[(usize, usize)]) -> String {
        let switches = cycle.iter().chain(cycle.first()).map(|link| link.0);
        phrases::chain(&self.design.network, &switches.collect_vec(), ">")
    }

    pub fn json(&self) -> Value {
        let verdict = json!({
            "passes": self.check.passes(),
            "faults_given": self.faults.components(),
            "survives": self.check.findings.is_empty(),
            "lost_flows": self.check.findings.len(),
            "deadlock_free": self.check.cycle.is_none(),
        });
        merged([verdict, json!(self.check), json!({"design": self.design})])
    }

    pub fn text(&self) -> String {
        let TableCheck { findings, cycle, cycle_in_all_rows, .. } = &self.check;
        let mut failing = Table::new(["Flow", "Finding", "Switches"]);
        for it in findings {
            failing.row([
                &format!("{} -> {}", it.from, it.to),
                &it.reason,
                &phrases::chain(&self.design.network, &it.switches, " > "),
            ]);
        }
        let failing = if findings.is_empty() { String::new() } else { format!("{failing}\n") };
        let deadlock = match (cycle, cycle_in_all_rows) {
            (Some(cycle), _) => format!(
                "possible on one virtual channel: the links {} can wait for each other",
                self.ring(cycle)
            ),
            (None, Some(cycle)) => format!(
                "free for these flows, but other traffic could close the dependency cycle {}",
                self.ring(cycle)
            ),
            (None, None) => "free: the rows have no dependency cycle".to_owned(),
        };
        let mut facts = Table::default();
        facts.row(["Tables", &printable(&self.file)]);
        facts.row(["Flows", &self.losses().unwrap_or("every flow gets through".to_owned())]);
        facts.row(["Deadlock", &deadlock]);
        facts.row([
            "Verdict",
            if self.check.passes() { "the tables pass" } else { "the tables FAIL" },
        ]);
        let situation = situation(&self.design, &self.faults);
        format!("{}, {situation}\n\n{failing}{facts}", phrases::heading(&self.design))
    }

    fn losses(&self) -> Option<String> {
        let (lost, flows) = (self.check.findings.len(), counted(self.design.flows().len(), "flow"));
        (lost > 0).then(|| format!("{lost} of {flows} may not arrive"))
    }

    /// An error if there is any finding.
    pub fn verdict(&self) -> Result<()> {
        if self.check.passes() {
            return Ok(());
        }
        let cycle = self.check.cycle.as_ref();
        let cycle = cycle.map(|it| format!("the links {} are a dependency cycle", self.ring(it)));
        let findings = self.losses().into_iter().chain(cycle).join(", and ");
        Err(Error::no_solution(format!("the tables fail: {findings}"))
            .in_file(&self.file)
            .help("mend their rows, or write sparelink's own with ⟦recovery tables⟧ and ⟦tables⟧"))
    }
}
