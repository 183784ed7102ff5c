using GumbelDsl.Estimators.Methods;

namespace GumbelDsl.Estimators.Intervals;

internal sealed class Wald(bool onLogScale) : Method
{
    private const string LeavesRange = "the interval leaves the target's range; profile stays inside it";

    public override string Key => onLogScale ? "log_wald" : "wald";

    public override bool IsInterval => true;

    public override Procedure Bind(Workspace workspace) => new Worker(workspace.Analysis, onLogScale);

    private sealed class Worker(Analysis analysis, bool onLogScale) : Procedure
    {
        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if ((trial.Maximise() ?? trial.Fitter.Irregularity) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                var (value, error) = analysis.ValueAndErrorAt(trial.Fitter, target);
                var margin = analysis.Z * error;
                var (lower, upper) = onLogScale
                    ? (value * Math.Exp(-margin / value), value * Math.Exp(margin / value))
                    : (value - margin, value + margin);
                var range = analysis.Targets[target].Formula.Bounds;
                findings[target] =
                    onLogScale && value <= 0 ? Finding.Failed("log_wald needs a positive estimate")
                    : !double.IsFinite(lower + upper)
                        ? Finding.Failed("the target or its standard error is not finite at the estimate")
                    : Finding.Interval(lower, upper) with
                    {
                        Note = range.Contains(lower) && range.Contains(upper) ? null : LeavesRange,
                    };
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            for (var target = 0; target < findings.Length; target++)
            {
                if (findings[target].Note is { } note)
                {
                    remarks.Warnings.Add($"for {analysis.Targets[target].Name}, {note}");
                }
            }
        }
    }
}
