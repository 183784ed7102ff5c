using GumbelDsl.Estimators.Compilation;

namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// One thread's integrals of a factor times a weight. They start from the weight's panels and refine them.
/// </summary>
internal sealed class Follower
{
    private const double WholeTolerance = 1e-12;

    // These are derivatives of a likelihood, which need fewer digits than it does.
    private const double RunningTolerance = 1e-10;

    // The weight's panels with less than this share of its mass are read only if the product has not died away.
    private const double Outskirts = 1e-17;

    // A factor that overflows under a larger share of the weight has not died away there.
    private const double Unmissed = 1e-3;

    private readonly JointReader joint;
    private readonly int member;
    private readonly RowTable nodes = new(1);
    private readonly Sweep whole;
    private readonly Recent<Sweep> running;

    /// <param name="joint">Reads the product, as one of its members, on the weight's own panels.</param>
    public Follower(PanelProgram product, bool isDerivative, JointReader joint, int member)
    {
        var reader = new PanelReader(product);
        this.joint = joint;
        this.member = member;
        whole = new(reader, isRunning: false) { MayCancel = isDerivative };
        running = new(() => new(reader, isRunning: true) { MayCancel = isDerivative });
    }

    /// <summary>Over all that a finished sweep of the weight covers.</summary>
    public double Whole(Sweep weight, ReadOnlySpan<double> inputs)
    {
        var panels = weight.Panels;
        var least = Outskirts * panels.Total.Value;
        var first = 0;
        var last = panels.Count - 1;
        while (first < last && panels[first].Area.Value < least)
        {
            first++;
        }

        while (first < last && panels[last].Area.Value < least)
        {
            last--;
        }

        var values = joint.Read(member, inputs, panels, (first, last), weight.Nodes);
        whole.Begin(inputs, WholeTolerance);
        double overflowed = 0;
        for (var i = first; i <= last; i++)
        {
            var own = PanelRule.MeanSize(values.Slice((i - first) * PanelRule.Count, PanelRule.Count));
            whole.Floor += double.IsFinite(own) ? own * Math.Abs(panels[i].To - panels[i].From) : 0;
            overflowed += double.IsFinite(values[((i - first) * PanelRule.Count) + (PanelRule.Count / 2)])
                ? 0
                : panels[i].Area.Value;
        }

        var start = whole.IsNegligible(values[0]) ? first : 0;
        var end = whole.IsNegligible(values[^1]) ? last : panels.Count - 1;
        whole.Extend(weight, panels[0].From, before: true);
        for (var i = start; i <= end; i++)
        {
            if (i >= first && i <= last)
            {
                whole.Take(panels[i].From, panels[i].To, values.Slice((i - first) * PanelRule.Count, PanelRule.Count));
                continue;
            }

            whole.Push(panels[i].From, panels[i].To);
            whole.Finish();
        }

        whole.Extend(weight, panels[panels.Count - 1].To, before: false);
        var isExtrapolated =
            whole.Panels.Remainder.Value != 0 || (whole.Panels.Count > 0 && whole.Panels[0].Before.Value != 0);
        return overflowed > Unmissed * panels.Total.Value && !isExtrapolated ? double.NaN : whole.Total;
    }

    /// <summary>From a point to one end, along a rising sweep of the weight that covers that much.</summary>
    public double From(Sweep weight, double point, int side)
    {
        if (!running.TryFind(weight.Inputs, out var sweep))
        {
            sweep.Begin(weight.Inputs, RunningTolerance);
        }

        var last = side > 0 || !weight.Panels.Reaches(point) ? weight.Panels.Count - 1 : weight.Panels.Holding(point);
        nodes.Resize(0);
        var unread =
            sweep.Followed > last
                ? []
                : joint.Read(member, weight.Inputs, weight.Panels, (sweep.Followed, last), nodes);
        for (; !unread.IsEmpty; unread = unread[PanelRule.Count..])
        {
            ref readonly var panel = ref weight.Panels[sweep.Followed++];
            if (sweep.Followed == 1)
            {
                sweep.Extend(weight, panel.From, before: true);
            }

            var values = unread[..PanelRule.Count];

            // The weight's floor, times the size of the factor hereabouts.
            var factor = PanelRule.MeanSize(values) * (panel.To - panel.From) / panel.Area.Value;
            sweep.Floor = double.IsFinite(factor) ? 0.01 * factor * weight.Floor : weight.Floor;
            sweep.Take(panel.From, panel.To, values);
        }

        if (side > 0)
        {
            sweep.Extend(weight, weight.Panels[weight.Panels.Count - 1].To, before: false);
        }

        return sweep.From(point, side).Value;
    }
}
