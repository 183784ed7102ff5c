using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.PointEstimates;

namespace GumbelDsl.Estimators.Intervals;

/// <summary>An estimate plus or minus z standard errors, on the scale on which a range is the whole line.</summary>
/// <param name="range">The real line, the positive numbers or the unit interval.</param>
/// <param name="of">The estimate; null for the MLE.</param>
internal sealed class Wald(Bounds range, Method? of = null) : Method
{
    public const string NoErrors = "needs an estimate with standard errors, which is mle or mps";

    private const string LeavesRange = "the interval leaves the target's range; profile stays inside it";

    public override string Key => of is null ? Name : $"{Name}({of.Key})";

    public override bool IsInterval => true;

    private string Name =>
        range switch
        {
            (0, 1) => "logit_wald",
            (0, _) => "log_wald",
            _ => "wald",
        };

    public override string? Objection(Analysis analysis) =>
        of is { GivesErrors: false } ? $"{Name} {NoErrors}; boot_normal takes any" : of?.Objection(analysis);

    public override (Formula, Formula)? AtMaximum(Analysis analysis, int target, Formula value, Formula error)
    {
        if (of is not null || IsCut(analysis, target, range))
        {
            return null;
        }

        var (lower, upper) = Ends(range, value, analysis.Z * error);
        var isInside = Formula.Less(range.Lower, value) * Formula.Less(value, range.Upper);
        return (Formula.Select(isInside, lower, double.NaN), upper);
    }

    public override Procedure Bind(Workspace workspace) =>
        new Worker(workspace.Analysis, (of ?? new MaximumLikelihood()).Bind(workspace), range);

    // Only a parameter's range is known to be reached; a target's may be too wide.
    private static bool IsCut(Analysis analysis, int target, Bounds scale)
    {
        var range = analysis.Targets[target].Formula.Bounds;
        return scale == Bounds.Unit && target < analysis.Model.Size && (range.Contains(-0.5) || range.Contains(1.5));
    }

    private static (Formula Lower, Formula Upper) Ends(Bounds scale, Formula value, Formula margin)
    {
        Formula End(Formula shift) =>
            scale switch
            {
                (0, 1) => scale.FromLine(scale.ToLine(value) + (shift / value / (1 - value))),
                (0, _) => value * Formula.Exp(shift / value),
                _ => value + shift,
            };
        return (End(-margin), End(margin));
    }

    private sealed class Worker(Analysis analysis, Procedure estimator, Bounds scale) : Procedure
    {
        private readonly ScalarProgram ends = Compile(scale);

        public override string? Apply(Trial trial, Span<Finding> findings)
        {
            if ((estimator.Apply(trial, findings) ?? findings[0].WhyNoError) is { } failure)
            {
                return failure;
            }

            for (var target = 0; target < findings.Length; target++)
            {
                findings[target] = IsCut(analysis, target, scale)
                    ? Finding.Failed("logit_wald needs a quantity that must lie between 0 and 1")
                    : About(findings[target], analysis.Targets[target].Formula.Bounds);
            }

            return null;
        }

        public override void Explain(Trial trial, ReadOnlySpan<Finding> findings, Remarks remarks)
        {
            for (var target = 0; target < findings.Length; target++)
            {
                if (findings[target].Note is { } note && analysis.Targets[target].Forecast is null)
                {
                    remarks.Warnings.Add($"for {analysis.Targets[target].Name}, {note}");
                }
            }
        }

        private static ScalarProgram Compile(Bounds scale)
        {
            var inputs = Formula.Variables("wald", 2);
            var (lower, upper) = Ends(scale, inputs[0], inputs[1]);
            return new(inputs, lower, upper);
        }

        private Finding About(Finding estimate, Bounds range)
        {
            var (value, margin) = (estimate.Value, analysis.Z * estimate.StandardError);
            if (double.IsFinite(value) && !scale.HasInside(value))
            {
                return Finding.Failed(
                    scale == Bounds.Unit
                        ? "logit_wald needs an estimate between 0 and 1"
                        : "log_wald needs a positive estimate"
                );
            }

            Span<double> both = stackalloc double[2];
            ends.Evaluate([value, margin], both);
            var (lower, upper) = (both[0], both[1]);
            return double.IsFinite(lower + upper)
                ? Finding.Interval(lower, upper) with
                {
                    Note = range.Contains(lower) && range.Contains(upper) ? null : LeavesRange,
                }
                : Finding.Failed("the target or its standard error is not finite at the estimate");
        }
    }
}
