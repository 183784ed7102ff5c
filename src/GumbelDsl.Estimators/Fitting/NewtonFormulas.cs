using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The algebra of a Newton step as formulas, so that each lane takes its own. The information is L·D·Lᵀ, with L lower
/// triangular and ones on its diagonal.
/// </summary>
internal sealed class NewtonFormulas
{
    // Anything nearer to singular is left to the careful fit, which can say why.
    private const double SmallestPivot = 1e-8;

    private readonly int size;
    private readonly Formula[][] lower;
    private readonly Formula[] inversePivots;

    /// <param name="size">The number of coordinates.</param>
    /// <param name="hessian">Its lower triangle, row by row.</param>
    public NewtonFormulas(int size, Formula[] hessian)
    {
        (this.size, lower, inversePivots) = (size, new Formula[size][], new Formula[size]);
        (IsDefinite, Determinant) = (1, 1);
        for (var i = 0; i < size; i++)
        {
            var row = Array.ConvertAll(hessian[(i * (i + 1) / 2)..][..(i + 1)], entry => -entry);
            var scaled = Forward(row[..i]);
            lower[i] = [.. scaled.Select((entry, j) => entry * inversePivots[j])];
            var pivot = row[i] - Dot(scaled, lower[i]);
            inversePivots[i] = 1 / pivot;
            IsDefinite = Select(Less(SmallestPivot * Abs(row[i]), pivot), IsDefinite, 0);
            Determinant *= pivot;
        }
    }

    /// <summary>1 or 0.</summary>
    public Formula IsDefinite { get; }

    /// <summary>Of the information.</summary>
    public Formula Determinant { get; }

    public static Formula Dot(IEnumerable<Formula> a, IEnumerable<Formula> b) =>
        a.Zip(b).Aggregate((Formula)0, (sum, pair) => sum + (pair.First * pair.Second));

    /// <summary>The inverse of the information, between two gradients.</summary>
    public Formula Covariance(Formula[] first, Formula[] second) =>
        Dot(Forward(first), Forward(second).Zip(inversePivots, (a, b) => a * b));

    /// <summary>The inverse of the information, times a gradient.</summary>
    public Formula[] Solve(Formula[] gradient)
    {
        Formula[] step = [.. Forward(gradient).Zip(inversePivots, (a, b) => a * b)];
        for (var i = size - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < size; j++)
            {
                step[i] -= lower[j][i] * step[j];
            }
        }

        return step;
    }

    private Formula[] Forward(Formula[] vector)
    {
        var solved = new Formula[vector.Length];
        for (var i = 0; i < solved.Length; i++)
        {
            solved[i] = vector[i] - Dot(lower[i], solved[..i]);
        }

        return solved;
    }
}
