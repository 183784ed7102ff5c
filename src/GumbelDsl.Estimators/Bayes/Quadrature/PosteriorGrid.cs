using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Bayes.Quadrature;

/// <summary>
/// The trapezoid rule over one or two unconstrained coordinates, which converges geometrically on a smooth density. The
/// nodes spread out toward the tails, and each row is centred and scaled on its own conditional density, so that the
/// grid bends with the posterior. Rows lie along the lanes: group g, column c is item g·Columns + c of
/// <see cref="Nodes"/>.
/// </summary>
/// <param name="density">Loaded with the sample.</param>
/// <param name="outer">The coordinate that is constant along a row.</param>
/// <param name="rowStep">The spacing of the rows near the peak, in standard deviations.</param>
/// <param name="depth">How far the log density must fall before the grid ends.</param>
internal sealed class PosteriorGrid(PosteriorDensity density, int outer, double rowStep, double step, double depth)
{
    private const double Straight = 3;
    private const double Farthest = 54;
    private const int MostGroups = 400_000;

    private readonly bool plane = density.Form.Dimension == 2;
    private readonly List<Band> bands = [];
    private Lanes[] logWeights = [];
    private Lanes[] coarse = [];
    private Lanes[] interior = [];
    private readonly Stretch acrossRows = new(rowStep);
    private readonly Stretch alongRows = new(step);
    private int used;
    private double top;

    public RowTable Nodes { get; } = new(density.Form.Dimension);

    public int Columns { get; private set; }

    public int Rows => bands.Count * Lanes.Width;

    /// <summary>The weights of the rule with twice the step.</summary>
    public Span<Lanes> CoarseWeights => coarse.AsSpan(0, Nodes.Groups);

    /// <summary>The weights without the outermost nodes.</summary>
    public Span<Lanes> InteriorWeights => interior.AsSpan(0, Nodes.Groups);

    /// <returns>False if the density had not died away where the grid had to end.</returns>
    public bool Build(PosteriorPeak peak)
    {
        bands.Clear();
        used = 0;
        top = double.NegativeInfinity;
        var ended = true;
        for (var direction = 1; direction >= -1; direction -= 2)
        {
            for (var group = direction > 0 ? 0 : -1; ; group += direction)
            {
                var last = AddBand(group, direction, peak, ref ended);
                var reached = acrossRows[(group * Lanes.Width) + (direction > 0 ? Lanes.Width - 1 : 0)].Offset;
                if (last < top - depth && !peak.Others.LieBeyond(outer, reached))
                {
                    break;
                }

                if (Math.Abs(group * Lanes.Width * rowStep) > Farthest || used > MostGroups)
                {
                    ended = false;
                    break;
                }
            }
        }

        Assemble();
        return ended && double.IsFinite(top);
    }

    /// <returns>The largest log weight in the band's outermost row.</returns>
    private double AddBand(int group, int direction, PosteriorPeak peak, ref bool ended)
    {
        Lanes offset = default;
        Lanes logWidth = default;
        for (var lane = 0; lane < Lanes.Width; lane++)
        {
            (Lanes.Flat(ref offset)[lane], Lanes.Flat(ref logWidth)[lane]) = acrossRows[(group * Lanes.Width) + lane];
        }

        var band = new Band { Position = peak.Mode[outer] + (offset * peak.Deviation(outer)), Start = used };
        density.Point[outer] = band.Position;
        if (plane)
        {
            CentreRows(ref band, group, direction, peak);
            logWidth += LaneLoops.One<LaneOperators.Log>(band.Scale);
        }

        Lanes highest = double.NegativeInfinity;
        for (var side = 1; side >= (plane ? -1 : 1); side -= 2)
        {
            for (var column = side > 0 ? 0 : -1; ; column += side)
            {
                var (along, logStretch) = alongRows[column];
                density.Point[plane ? 1 - outer : outer] = plane ? band.Centre + (band.Scale * along) : band.Position;
                var logWeight = density.Evaluate() + logWidth + logStretch;
                logWeight = Lanes.Select(logWeight < double.PositiveInfinity, logWeight, double.NegativeInfinity);
                Buffers.Reserve(ref logWeights, ++used)[^1] = logWeight;
                highest = LaneMath.Max(highest, logWeight);
                top = Math.Max(top, logWeight.Largest());
                band.Right = Math.Max(band.Right, column + 1);
                band.Left = Math.Max(band.Left, -column);
                ended &= Math.Abs(column * step) <= Farthest;
                var goesOn = plane && (logWeight.Largest() > top - depth || peak.Others.LieBeyond(1 - outer, along));
                if (!goesOn || Math.Abs(column * step) > Farthest)
                {
                    break;
                }
            }
        }

        bands.Insert(direction > 0 ? bands.Count : 0, band);
        return highest[direction > 0 ? Lanes.Width - 1 : 0];
    }

    private void CentreRows(ref Band band, int group, int direction, PosteriorPeak peak)
    {
        var inner = 1 - outer;
        if (peak.Others.Count > 0)
        {
            // Rows that each chose a mode to centre on would not line up.
            band.Centre = peak.Mode[inner];
            band.Scale = peak.Deviation(inner);
            return;
        }

        if (group is 0 or -1)
        {
            var correlation = peak.Covariance(0, 1) / (peak.Deviation(0) * peak.Deviation(1));
            band.Centre =
                peak.Mode[inner]
                + ((band.Position - peak.Mode[outer]) * (correlation * peak.Deviation(inner) / peak.Deviation(outer)));
            band.Scale = peak.Deviation(inner) * Math.Sqrt(Math.Max(1 - (correlation * correlation), 1e-16));
        }
        else
        {
            var (neighbour, last, before) =
                direction > 0 ? (bands[^1], Lanes.Width - 1, Lanes.Width - 2) : (bands[0], 0, 1);
            var slope =
                (neighbour.Centre[last] - neighbour.Centre[before])
                / (neighbour.Position[last] - neighbour.Position[before]);
            band.Centre = neighbour.Centre[last] + ((band.Position - neighbour.Position[last]) * slope);
            band.Scale = neighbour.Scale[last];
        }

        density.Point[inner] = band.Centre;
        density.Centre(inner, ref band.Scale, tolerance: step * step * step / 8);
        band.Centre = density.Point[inner];
    }

    private void Assemble()
    {
        int left = 0;
        int right = 0;
        foreach (var band in bands)
        {
            left = Math.Max(left, band.Left);
            right = Math.Max(right, band.Right);
        }

        Columns = left + right;
        Nodes.Resize(bands.Count * Columns);
        var weights = Nodes.Weights;
        var halved = Buffers.Reserve(ref coarse, Nodes.Groups);
        var inside = Buffers.Reserve(ref interior, Nodes.Groups);
        for (int group = 0, node = 0; group < bands.Count; group++)
        {
            var band = bands[group];
            for (var column = -left; column < right; column++, node++)
            {
                weights[node] =
                    column >= band.Right || -column > band.Left
                        ? double.NegativeInfinity
                        : logWeights[band.Start + (column >= 0 ? column : band.Right - column - 1)] - top;
                Nodes.Column(plane ? 1 - outer : outer)[node] = band.Centre + (band.Scale * alongRows[column].Offset);
                Nodes.Column(outer)[node] = band.Position;
            }
        }

        LaneLoops.Map<LaneOperators.Exp>(weights, weights);
        var evenRows = Lanes.Of([1, 0, 1, 0, 1, 0, 1, 0])[0];
        Lanes rim = Elementary.Exp(6 - depth);
        Lanes cut = Elementary.Exp(-2 - depth);
        for (var node = 0; node < weights.Length; node++)
        {
            weights[node] &= weights[node] > cut;
            halved[node] = ((node % Columns) - left) % 2 == 0 ? weights[node] * evenRows : 0.0;
            inside[node] = weights[node] & (weights[node] > rim);
        }

        Normalise(weights);
        Normalise(halved);
        Normalise(inside);
    }

    private static void Normalise(Span<Lanes> weights)
    {
        Lanes sum = 0.0;
        foreach (var weight in weights)
        {
            sum += weight;
        }

        var factor = 1 / sum.Sum();
        foreach (ref var weight in weights)
        {
            weight *= factor;
        }
    }

    /// <summary>Nodes that are evenly spaced near zero, and ever further apart beyond.</summary>
    private sealed class Stretch(double spacing)
    {
        private readonly List<(double Offset, double LogWidth)> nodes = [];

        public (double Offset, double LogWidth) this[int index]
        {
            get
            {
                for (var i = nodes.Count; i <= Math.Abs(index); i++)
                {
                    var t = i * spacing / Straight;
                    nodes.Add((Straight * Elementary.Sinh(t), Elementary.Log(Elementary.Cosh(t))));
                }

                return index < 0 ? (-nodes[-index].Offset, nodes[-index].LogWidth) : nodes[index];
            }
        }
    }

    /// <summary>Eight rows. Their log weights are stored from the centre rightward, then leftward.</summary>
    private struct Band
    {
        public Lanes Position;
        public Lanes Centre;
        public Lanes Scale;
        public int Start;
        public int Left;
        public int Right;
    }
}
