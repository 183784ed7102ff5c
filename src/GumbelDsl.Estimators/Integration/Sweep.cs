using GumbelDsl.Estimators.Compilation;
using GumbelDsl.Estimators.Numerics;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// Integrates along the line for one set of parameters, halving each panel until it is resolved and hides no feature. A
/// panel's fate depends only on those before it, so a sweep can be resumed and gives the same bits.
/// </summary>
/// <param name="isRunning">Whether parts of panels will be asked for, which takes finer ones.</param>
internal sealed class Sweep(PanelReader reader, bool isRunning)
{
    /// <summary>The line ends here, about where exp overflows.</summary>
    public const double Reach = 700;

    // An integral whose estimated error is a larger share of its size is not given.
    private const double LargestError = 1e-6;

    // Halving cannot cure rounding. An error that it fails to cut by Gain passes if rounding explains it, or if it is
    // below this share: what a special function or a user's C# loses is not known.
    private const double Noise = 1e-9;
    private const double Gain = 8;
    private const double RuleRounding = 2e-14;
    private const int MostReadings = 4000;

    private readonly Stack<Pending> pending = [];
    private readonly double[] inputs = new double[reader.InputCount];
    private double tolerance;
    private double size;
    private int readings;
    private bool hasEnded;
    private bool hasANumber;

    public Panels Panels { get; } = new();

    /// <summary>A size below which accuracy need not be relative.</summary>
    public double Floor { get; set; }

    /// <summary>
    /// The integral over the whole line if that is known, so that nothing can hide once it is reached.
    /// </summary>
    public double KnownTotal { get; set; }

    /// <summary>Whether the integrand may be all rounding and still serve, as a derivative that vanishes is.</summary>
    public bool MayCancel { get; init; }

    /// <summary>Where the integrand, having been of some size, first fails to be a number.</summary>
    public double FailsFrom { get; private set; }

    /// <summary>How many panels of another sweep this one has followed.</summary>
    public int Followed { get; set; }

    public ReadOnlySpan<double> Inputs => inputs;

    /// <summary>Differs each time that it begins.</summary>
    public long Serial { get; private set; }

    public LatestTails Tails { get; } = new();

    /// <summary>The nodes of some of its panels, kept by whoever follows it.</summary>
    public RowTable Nodes { get; } = new(1);

    /// <summary>The whole integral. Infinite if it diverges, and NaN if it cannot be vouched for.</summary>
    public double Total => Vouched(From(double.PositiveInfinity, -1));

    private double Scale => Floor + size;

    /// <param name="values">Of the integrand's uniforms.</param>
    /// <param name="accuracy">The error that a panel may have, as a share of the integral so far.</param>
    public void Begin(ReadOnlySpan<double> values, double accuracy)
    {
        values.CopyTo(inputs);
        tolerance = accuracy;
        Serial++;
        Tails.Clear();
        pending.Clear();
        Panels.Clear();
        Nodes.Resize(0);
        size = 0;
        readings = 0;
        hasEnded = false;
        hasANumber = false;
        Floor = 0;
        Followed = 0;
        KnownTotal = double.PositiveInfinity;
        FailsFrom = double.PositiveInfinity;
    }

    /// <summary>Puts a panel before those that are waiting.</summary>
    public void Push(double from, double to)
    {
        if (!hasEnded)
        {
            pending.Push(new(from, to, double.PositiveInfinity));
        }
    }

    /// <summary>Takes the next panel, whose values are known.</summary>
    public void Take(double from, double to, Span<double> values)
    {
        if (!hasEnded)
        {
            Judge(new(from, to, double.PositiveInfinity), values);
            Finish();
        }
    }

    /// <summary>Reads one more panel; false if none is waiting.</summary>
    public bool Advance()
    {
        if (!pending.TryPop(out var panel))
        {
            return false;
        }

        var values = reader.Read(inputs, panel.From, panel.To);
        var mayHide = Panels.Total.Value < KnownTotal * (1 - tolerance) && !IsNarrow(panel, 1e-12);
        if (++readings > MostReadings)
        {
            End(Area.Unknown);
        }
        else if (mayHide && reader.HidesAFeature(panel.From, panel.To))
        {
            Halve(panel, double.PositiveInfinity);
        }
        else
        {
            Judge(panel, values);
        }

        return true;
    }

    public void Finish()
    {
        while (Advance()) { }
    }

    /// <summary>
    /// Where the sweep that this one follows had to extrapolate short of the line's end, so must this one.
    /// </summary>
    public void Extend(Sweep followed, double edge, bool before)
    {
        var rest = before ? followed.Panels[0].Before : followed.Panels.Remainder;
        if (rest.Value == 0 || hasEnded || Math.Abs(edge) == Reach)
        {
            return;
        }

        var direction = Math.Sign(followed.Panels[0].To - followed.Panels[0].From);
        if (before)
        {
            Panels.AddBeforeAll(Beyond(edge, -direction));
        }
        else
        {
            End(Beyond(edge, direction));
        }
    }

    public bool IsNegligible(double value) => Math.Abs(value) <= 0.01 * tolerance * Scale;

    /// <summary>
    /// The integral from a point to the lower end (-1) or the upper (1), of a sweep that has risen far enough.
    /// </summary>
    public Area From(double point, int side)
    {
        if (side * point <= -Reach)
        {
            return hasANumber ? Panels.Total + Panels.Remainder : Area.Unknown;
        }

        if (side * point == double.PositiveInfinity)
        {
            return default;
        }

        if (Panels.Reaches(point) && point >= Panels[0].From)
        {
            var below = point > FailsFrom ? Area.Unknown : Panels.Below(point);
            return side < 0 ? below : Panels.Above(point);
        }

        var isPastOverflow = side < 0 && double.IsInfinity(Panels.Remainder.Value) && point > Panels[0].From;
        return isPastOverflow ? Panels.Remainder : Area.Unknown;
    }

    public double Vouched(Area area) => area.Error <= LargestError * Scale ? area.Value : double.NaN;

    private static bool IsNarrow(Pending panel, double share) =>
        Math.Abs(panel.To - panel.From) <= share * (1 + Math.Abs(panel.From));

    private void Judge(Pending panel, Span<double> values)
    {
        var width = Math.Abs(panel.To - panel.From);
        var own = width * PanelRule.MeanSize(values);
        var isWhole = double.IsFinite(own);
        var failsFrom = double.PositiveInfinity;
        if (!isWhole)
        {
            if (!TryClearOverflow(panel, values, out failsFrom))
            {
                return;
            }

            own = width * PanelRule.MeanSize(values);
        }

        var error = width * ErrorOf(values);
        var isResolved = error <= (tolerance * (Scale + (isRunning ? own / 1000 : own))) + (RuleRounding * own);
        if (!isResolved && !IsNarrow(panel, 1e-14))
        {
            var hasStalled = double.IsFinite(panel.ErrorBefore) && Gain * error > panel.ErrorBefore;
            var isSlight = error <= Noise * (Scale + own) && error < panel.ErrorBefore;
            if (!hasStalled || !(isSlight || error <= width * reader.RoundingError(inputs, panel.From, panel.To)))
            {
                Halve(panel, error);
                return;
            }

            error = MayCancel && !isSlight ? 0 : error;
        }

        if (FailsFrom < double.PositiveInfinity && !IsNegligible(own))
        {
            End(Area.Unknown);
            return;
        }

        hasANumber |= isWhole;
        size += own;
        if (size > tolerance * Floor)
        {
            FailsFrom = Math.Min(FailsFrom, failsFrom);
        }

        Accept(panel, new(width * PanelRule.Mean(values), error + (1e-16 * own)), values);
    }

    private void Accept(Pending panel, Area area, Span<double> values)
    {
        var first = values[0];
        var last = values[^1];
        Span<double> kept = stackalloc double[isRunning ? values.Length : 0];
        values[..kept.Length].CopyTo(kept);
        if (Math.Abs(panel.From) == Reach && !IsNegligible(first))
        {
            Panels.AddBeforeAll(Beyond(panel.From, Math.Sign(panel.From)));
        }

        Panels.Add(panel.From, panel.To, area, kept);
        if (Math.Abs(panel.To) == Reach && !IsNegligible(last))
        {
            End(Beyond(panel.To, Math.Sign(panel.To)));
        }
    }

    // The rule is exact to twice the degree of its polynomial, so over a whole panel the coefficients fall further.
    private double ErrorOf(Span<double> values)
    {
        var last = PanelRule.Coefficients(values, PanelRule.Count - 1);
        var fall = isRunning || last == 0 ? 1 : last / PanelRule.Coefficients(values, PanelRule.Count / 2);
        return 0.1 * last * Math.Min(1, 100 * fall);
    }

    /// <summary>
    /// A formula may overflow in a tail that has died away, and counts as zero there. If it has not died away, the
    /// place is narrowed down and the rest of the tail extrapolated.
    /// </summary>
    private bool TryClearOverflow(Pending panel, Span<double> values, out double failsFrom)
    {
        failsFrom = double.PositiveInfinity;
        var isHarmless = true;
        for (var i = values.Length - 1; i >= 0; i--)
        {
            if (!double.IsFinite(values[i]))
            {
                failsFrom = panel.From + ((panel.To - panel.From) * PanelRule.Nodes[i]);
            }

            if (i > 0 && double.IsFinite(values[i]) != double.IsFinite(values[i - 1]))
            {
                isHarmless &= IsNegligible(values[i]) || IsNegligible(values[i - 1]);
            }
        }

        if (isHarmless && double.IsFinite(failsFrom))
        {
            failsFrom = double.IsFinite(values[^1]) && size == 0 ? double.PositiveInfinity : failsFrom;
            foreach (ref var value in values)
            {
                value = double.IsFinite(value) ? value : 0;
            }

            return true;
        }

        if (!IsNarrow(panel, 1e-4))
        {
            Halve(panel, double.PositiveInfinity);
        }
        else if (double.IsFinite(values[0]))
        {
            End(Beyond(panel.From, Math.Sign(panel.To - panel.From)));
        }
        else if (size <= tolerance * Floor)
        {
            Panels.AddBeforeAll(Beyond(panel.To, Math.Sign(panel.From - panel.To)));
        }
        else
        {
            End(Area.Unknown);
        }

        return false;
    }

    /// <summary>The rest of a tail that is exponential along the line, as a power of x is.</summary>
    private Area Beyond(double edge, int outward)
    {
        var span = (1 + Math.Abs(edge)) / 16;
        var values = reader.Read(inputs, edge - (outward * span), edge);
        var middle = PanelRule.Count / 2;
        var earlier = Elementary.Log(values[0] / values[middle]) / (span * PanelRule.Nodes[middle]);
        var decay = Elementary.Log(values[middle] / values[^1]) / (span * (1 - PanelRule.Nodes[middle]));
        if (decay <= Noise)
        {
            // A growth that slackens may yet turn.
            var keepsGrowing = decay <= earlier + Noise + (1e-4 * Math.Abs(earlier));
            return keepsGrowing ? new(values[^1] * double.PositiveInfinity, 0) : Area.Unknown;
        }

        var rest = values[^1] / decay;
        var drift = Math.Abs(decay - earlier) / decay * (1 + (1 / (decay * span)));
        size += Math.Abs(rest);
        return new(rest, Math.Abs(rest) * drift);
    }

    private void Halve(Pending panel, double error)
    {
        var middle = 0.5 * (panel.From + panel.To);
        pending.Push(new(middle, panel.To, error));
        pending.Push(new(panel.From, middle, error));
    }

    private void End(Area remainder)
    {
        Panels.Remainder = remainder;
        pending.Clear();
        hasEnded = true;
    }

    /// <param name="ErrorBefore">That of the panel of which it is a half.</param>
    private readonly record struct Pending(double From, double To, double ErrorBefore);
}
