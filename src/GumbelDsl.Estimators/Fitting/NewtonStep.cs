using GumbelDsl.Estimators.Formulas;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Fitting;

/// <summary>
/// The algebra of a Newton step as formulas, so that each lane takes its own. Minus the Hessian is L·D·Lᵀ, with ones
/// on L's diagonal. Where it is not definite, D is raised as by Gill and Murray (1974), so that the step still rises.
/// </summary>
internal sealed class NewtonStep
{
    // Of its diagonal entry. Anything nearer to singular is left to the scalar fit, which can say why.
    private const double DefinitePivot = 1e-8;

    // Likewise, the least that a step divides by.
    private const double SmallestPivot = 1e-12;

    private readonly Formula[][] lower;
    private readonly Formula[] inversePivots;

    /// <param name="hessian">Its lower triangle, row by row.</param>
    /// <param name="floors">For each coordinate, the least curvature by which it is scaled.</param>
    public NewtonStep(Formula[] hessian, Formula[] floors)
    {
        lower =
        [
            .. floors.Select((_, i) => Array.ConvertAll(hessian[(i * (i + 1) / 2)..][..(i + 1)], entry => -entry)),
        ];
        inversePivots = new Formula[floors.Length];
        var diagonal = Array.ConvertAll(lower, row => Abs(row[^1]));
        Formula[] scales = [.. diagonal.Zip(floors, Max)];
        for (var j = 0; j < lower.Length; j++)
        {
            var pivot = Max(Abs(lower[j][j]), SmallestPivot * scales[j]);
            for (var i = j + 1; i < lower.Length; i++)
            {
                pivot = Max(pivot, lower[i][j] / scales[i] * lower[i][j]);
            }

            IsDefinite *= LessOrEqual(pivot, lower[j][j]) * Less(DefinitePivot * diagonal[j], pivot);
            Determinant *= pivot;
            inversePivots[j] = 1 / pivot;
            Eliminate(j);
        }
    }

    /// <summary>1 or 0.</summary>
    public Formula IsDefinite { get; } = 1;

    /// <summary>Of minus the Hessian.</summary>
    public Formula Determinant { get; } = 1;

    /// <summary>The inverse of minus the Hessian, between two gradients.</summary>
    public Formula Covariance(Formula[] first, Formula[] second) => Dot(Forward(first), Scaled(second));

    /// <summary>The same times a gradient.</summary>
    public Formula[] Solve(Formula[] gradient)
    {
        var step = Scaled(gradient);
        for (var i = step.Length - 1; i >= 0; i--)
        {
            step[i] -= Dot([.. lower[(i + 1)..].Select(row => row[i])], step[(i + 1)..]);
        }

        return step;
    }

    private static Formula Dot(Formula[] a, Formula[] b) =>
        a.Zip(b, (x, y) => x * y).Aggregate((Formula)0, (sum, term) => sum + term);

    // From the last row up, as each row reads the unscaled entries of those above it.
    private void Eliminate(int j)
    {
        for (var i = lower.Length - 1; i > j; i--)
        {
            var share = lower[i][j] * inversePivots[j];
            for (var k = j + 1; k <= i; k++)
            {
                lower[i][k] -= share * lower[k][j];
            }

            lower[i][j] = share;
        }
    }

    private Formula[] Scaled(Formula[] vector) => [.. Forward(vector).Zip(inversePivots, (a, b) => a * b)];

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
