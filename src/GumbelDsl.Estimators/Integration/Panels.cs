namespace GumbelDsl.Estimators.Integration;

/// <summary>
/// The panels that a <see cref="Sweep"/> has accepted, in its order, and the integral on either side of a point.
/// </summary>
internal sealed class Panels
{
    private Panel[] panels = new Panel[8];
    private double[] values = [];
    private bool hasSumsAfter;

    public int Count { get; private set; }

    /// <summary>What lies before the first panel, and all the panels.</summary>
    public Area Total { get; private set; }

    /// <summary>What lies beyond the last panel.</summary>
    public Area Remainder { get; set; }

    public ref readonly Panel this[int index] => ref panels[index];

    public void Clear()
    {
        Count = 0;
        Total = default;
        Remainder = default;
        hasSumsAfter = false;
    }

    public void AddBeforeAll(Area area) => Total += area;

    public bool Reaches(double point) => Count > 0 && panels[Count - 1].To >= point;

    /// <param name="atNodes">Empty if no part of the panel will be asked for.</param>
    public void Add(double from, double to, Area area, ReadOnlySpan<double> atNodes)
    {
        if (Count == panels.Length)
        {
            Array.Resize(ref panels, 2 * Count);
        }

        if (!atNodes.IsEmpty)
        {
            if (values.Length < panels.Length * PanelRule.Count)
            {
                Array.Resize(ref values, panels.Length * PanelRule.Count);
            }

            atNodes.CopyTo(values.AsSpan(Count * PanelRule.Count));
        }

        panels[Count++] = new()
        {
            From = from,
            To = to,
            Area = area,
            Before = Total,
        };
        Total += area;
    }

    /// <summary>The integral up to a point within the panels, which must rise.</summary>
    public Area Below(double point)
    {
        var index = Holding(point);
        return panels[index].Before + Part(index, point);
    }

    /// <summary>The integral from such a point on, once the sweep has ended.</summary>
    public Area Above(double point)
    {
        if (!hasSumsAfter)
        {
            var sum = Remainder;
            for (var i = Count - 1; i >= 0; i--)
            {
                panels[i].After = sum;
                sum += panels[i].Area;
            }

            hasSumsAfter = true;
        }

        var index = Holding(point);
        var part = Part(index, point);
        return panels[index].After + part with { Value = panels[index].Area.Value - part.Value };
    }

    /// <summary>The first of the rising panels that reaches a point.</summary>
    public int Holding(double point)
    {
        var low = 0;
        for (var high = Count - 1; low < high; )
        {
            var middle = (low + high) / 2;
            if (panels[middle].To < point)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    private Area Part(int index, double point)
    {
        ref var panel = ref panels[index];
        var own = values.AsSpan(index * PanelRule.Count, PanelRule.Count);
        if (!panel.IsAccumulated)
        {
            PanelRule.Accumulate(own);
            panel.IsAccumulated = true;
        }

        var width = panel.To - panel.From;
        return panel.Area with { Value = width * PanelRule.Interpolate(own, (point - panel.From) / width) };
    }

    internal struct Panel
    {
        public double From;
        public double To;
        public Area Area;
        public Area Before;
        public Area After;
        public bool IsAccumulated;
    }
}
