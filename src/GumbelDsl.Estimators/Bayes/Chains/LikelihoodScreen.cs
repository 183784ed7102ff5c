using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Chains;

/// <summary>
/// A polynomial that stands in for the sum over a sample's rows, with a bound on its error, over the box in which a
/// chain makes nearly all its proposals. Each lane has its own. The prior is never replaced.
/// </summary>
internal sealed class LikelihoodScreen(PosteriorDensity density)
{
    // An error of this size leaves about one decision in a thousand open.
    private const double Wanted = 1e-3;

    // Beyond this the terms may not have begun to fall, and would say nothing of the error.
    private const double Tolerated = 0.03;

    // Interpolation errs by at most twice the terms that it lacks. This allows for those falling by a fifth a degree.
    private const double RimsInError = 4;

    private const int FewestNodes = 8;

    // Of an evaluation apart from its terms, in the units of an instruction's cost.
    private const int Overhead = 200;

    // With three parameters or more, only a large sample's likelihood is plain enough for the nodes there are to spare.
    private const int CostOfLargeSample = 10_000;

    private readonly int size = density.Form.Model.Size;
    private readonly ChebyshevCube cube = new(density.Form.Model.Size);
    private readonly Lanes[] place = new Lanes[density.Form.Model.Size];
    private readonly Lanes[] inverses = new Lanes[density.Form.Model.Size];
    private Lanes error;

    /// <summary>The middle of the box, with each coordinate mapped onto the whole line.</summary>
    public Lanes[] Centre { get; } = new Lanes[density.Form.Model.Size];

    /// <summary>The lower triangular matrix, row by row, that takes the cube from -1 to 1 to the box.</summary>
    public Lanes[] Factor { get; } = new Lanes[density.Form.Model.Size * density.Form.Model.Size];

    /// <summary>Fits the box that has been set. The density is left at some other point.</summary>
    /// <param name="evaluations">How many the chains will ask for. At most a quarter as many are spent here.</param>
    /// <returns>Whether the screen is good enough, and cheap enough, to use.</returns>
    public bool Build(long evaluations, CancellationToken cancellation)
    {
        var cost = density.CostOfRows;
        try
        {
            return cost > (size > 2 ? CostOfLargeSample : 2 * Overhead)
                && !density.Form.Model.Breakpoints.Any()
                && Refine(evaluations / 4.0, cancellation)
                && cost > Overhead + (3 * cube.Terms);
        }
        catch (UserCodeException)
        {
            // The chains may never come to that node.
            return false;
        }
    }

    /// <summary>The log density at the density's point.</summary>
    /// <param name="bound">On its error; infinite outside the box.</param>
    public Lanes Estimate(out Lanes bound)
    {
        var height = density.EvaluateWithoutRows();
        bound = error;
        for (var i = 0; i < place.Length; i++)
        {
            var rest = density.OnLine(i) - Centre[i];
            for (var j = 0; j < i; j++)
            {
                rest -= Factor[(i * size) + j] * place[j];
            }

            place[i] = rest * inverses[i];
            bound = Lanes.Select(Lanes.Abs(place[i]) <= 1.0, bound, double.PositiveInfinity);
        }

        return height + cube.At(place);
    }

    private bool Refine(double budget, CancellationToken cancellation)
    {
        error = double.PositiveInfinity;
        for (var nodes = FewestNodes; Elementary.Pow(nodes, size) <= budget; )
        {
            budget -= Elementary.Pow(nodes, size);
            Fit(nodes, cancellation);
            if ((error < 3 * Wanted).All)
            {
                return true;
            }

            // The terms of a smooth log-likelihood fall about threefold a degree.
            var needed = nodes + (LaneLoops.One<LaneOperators.Log>(error / Wanted) / Elementary.Log(3));
            var most = Math.Min(ChebyshevCube.MostNodes, 2 * Math.Floor(Elementary.Pow(budget, 1.0 / size) / 2));
            if (most <= nodes || !(needed < 2 * most).All)
            {
                break;
            }

            if ((error < Tolerated).All && needed.Largest() > most)
            {
                break;
            }

            // A lane that would need too many nodes gives up the edge of its box, so as not to hold back the others.
            var shrinkage = LaneMath.Min(LaneMath.Max(most / needed, (Lanes)0.6), (Lanes)1.0);
            foreach (ref var entry in Factor.AsSpan())
            {
                entry *= shrinkage;
            }

            nodes = (int)Math.Min(most, 2 * Math.Ceiling(needed.Largest() / 2));
        }

        return (error < Tolerated).All;
    }

    private void Fit(int nodes, CancellationToken cancellation)
    {
        cube.Restart(nodes);
        var values = cube.Values;
        Lanes largest = 0.0;
        for (var index = 0; index < values.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            MoveToNode(index);
            values[index] = density.SumOfRows();
            largest = LaneMath.Max(largest, Lanes.Abs(values[index]));
        }

        cube.Fit(negligible: Wanted / 10);
        error = cube.Dropped + (RimsInError * cube.Rim) + (1e-11 * largest) + 1e-6;
        for (var i = 0; i < size; i++)
        {
            inverses[i] = 1.0 / Factor[i * (size + 1)];
        }
    }

    private void MoveToNode(int index)
    {
        var point = density.Point;
        for (var i = 0; i < size; i++)
        {
            point[i] = Centre[i];
            for (var j = 0; j <= i; j++)
            {
                point[i] += Factor[(i * size) + j] * cube.Node(index, j);
            }

            var bounds = density.Form.Coordinates[i].Bounds;
            foreach (ref var cell in Lanes.Flat(ref point[i]))
            {
                cell = bounds.FromLine(cell);
            }
        }
    }
}
