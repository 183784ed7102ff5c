using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Estimators.Models;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>Tells whether two points give one distribution, as a mixture's do with its parts swapped.</summary>
internal sealed class Relabelling(Model model)
{
    private readonly ScalarProgram logDensity = Coordinates
        .Of(model)
        .CompileAt([model.Family.X, .. model.Marks], new RowTerms(model, model.Arguments).Of(RowKind.Exact));

    public bool GiveOneDistribution(ReadOnlySpan<double> first, ReadOnlySpan<double> second, Sample rows)
    {
        var set = rows.Sets[0];
        foreach (var other in rows.Sets)
        {
            set = set.Count == 0 ? other : set;
        }

        for (var share = 0.0; share <= 1; share += 0.5)
        {
            var x = rows.Smallest + (share * (rows.Largest - rows.Smallest));
            var marks = set.Marks((int)(share * (set.Count - 1)));
            if (!(Math.Abs(At(x, marks, first) - At(x, marks, second)) < 1e-6))
            {
                return false;
            }
        }

        return true;
    }

    private double At(double x, ReadOnlySpan<double> marks, ReadOnlySpan<double> point)
    {
        Span<double> rest = stackalloc double[marks.Length + point.Length];
        marks.CopyTo(rest);
        point.CopyTo(rest[marks.Length..]);
        return logDensity.Value(x, rest);
    }
}
