using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Data;

namespace GumbelDsl.Estimators.Fitting.Fitters;

/// <summary>Tells whether two points give one distribution, as a mixture's do with its parts swapped.</summary>
internal sealed class Relabelling(Coordinates coordinates)
{
    // Two maxima are found to about seven digits, and so are their log densities.
    private const double SameDensity = 1e-6;

    private readonly ScalarProgram logDensity = coordinates.CompileAt(
        [coordinates.Model.Family.X, .. coordinates.Objective.Marks],
        coordinates.Model.Likelihood.Term(RowKind.Exact, coordinates.Model.Arguments)
    );

    public bool IsSameAs(Fit fit, ReadOnlySpan<double> other)
    {
        var rows = fit.Rows;
        var set = rows.Sets[0];
        for (var kind = 1; set.Count == 0; kind++)
        {
            set = rows.Sets[kind];
        }

        for (var share = 0.0; share <= 1; share += 0.5)
        {
            var x = rows.Smallest + (share * (rows.Largest - rows.Smallest));
            var marks = set.Marks((int)(share * (set.Count - 1)));
            if (!(Math.Abs(At(x, marks, fit.Point) - At(x, marks, other)) < SameDensity))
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
