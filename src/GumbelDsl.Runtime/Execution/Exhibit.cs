using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Reports;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Execution;

/// <summary>A table or a figure that a study lays out, from work that comes before it.</summary>
internal abstract class Exhibit(string name, Work[] sources) : Step
{
    public string Name => name;

    public IReadOnlyList<Work> Sources => sources;
}

internal sealed class TableExhibit(OwnTable table, Work[] sources) : Exhibit(table.Name, sources)
{
    public NamedTables Lay(RunContext context) =>
        new(Name, table.Lay([.. Sources.Select(work => work.Result(context))]));
}

internal sealed class FigureExhibit(OwnFigure figure, Work source) : Exhibit(figure.Name, [source])
{
    public Results.Figure Draw(RunContext context) => figure.Draw(Sources[0].Result(context));
}

internal sealed record ExhibitValue(Exhibit Exhibit) : Value
{
    public override string Kind => Exhibit is TableExhibit ? "a table of results" : "a figure";
}
