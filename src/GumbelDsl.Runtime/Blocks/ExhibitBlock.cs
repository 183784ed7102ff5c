using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Execution;
using GumbelDsl.Runtime.Plots;
using GumbelDsl.Runtime.Reports;
using GumbelDsl.Runtime.Results;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Reads a table or figure block. What can be checked before any work is done, is.</summary>
internal sealed class ExhibitBlock(BlockState state, DiagnosticBag diagnostics)
{
    private readonly NameSyntax name = state.Block.Name;

    public Exhibit Build()
    {
        var from = state.Required("from", "NAME, after a fit, compare, simulate or plan block");
        var isTable = state.Block.Kind == BlockKind.Table;
        if (from.Value is TableValue plain && (plain.Source is null || state["y"] is not null))
        {
            var exhibit = new PlainExhibit(state, plain, diagnostics);
            return isTable ? exhibit.Table(state["label"] is { } label ? Label(label) : null) : exhibit.Figure();
        }

        PlainExhibit.Refuse(state, PlainExhibit.FigureItems.Except(["x"]), "a table, such as a result's rows");
        var chosen = isTable ? Items(from) : [from];
        Work[] sources =
        [
            .. chosen.Select(item =>
                (item with { Value = (item.Value as TableValue)?.Source ?? item.Value })
                    .As<ResultValue>("a result or a table")
                    .Work
            ),
        ];

        // Some of a result's rows are laid out as the result is.
        Result Source(RunContext context, int index)
        {
            var whole = sources[index].Result(context);
            return chosen[index].Value is TableValue { Picked: { } rows }
                ? whole with
                {
                    Rows = [.. rows.Select(row => whole.Rows[row])],
                }
                : whole;
        }
        var outlines = Array.ConvertAll(sources, work => work.Outline);
        var outline = Array.Exists(outlines, own => own is null) ? null : Outline.Together(outlines!);
        var isSimulated = Array.TrueForAll(sources, work => work.Kind == BlockKind.Simulate);
        if (isTable)
        {
            var table = Table(outline, isSimulated);
            return new TableExhibit(name.Name, context =>
                table.Lay([.. sources.Select((_, index) => Source(context, index))])
            );
        }

        var figure = Figure(outline, isSimulated);
        return new FigureExhibit(name.Name, context => figure.Draw(Source(context, 0)));
    }

    private static List<Operand> Items(Operand operand) =>
        operand.Value switch
        {
            ListLike { Count: 0 } when operand.Role is not ("across" or "down") => throw operand.Bad(
                "a list with at least one item"
            ),
            ListLike list => [.. list.Items.Take(10_000).Select(item => operand with { Value = item })],
            _ => [operand],
        };

    private OwnTable Table(Outline? outline, bool isSimulated)
    {
        var table = new OwnTable(name.Name, name.Span, Choice(Names("targets")))
        {
            Measures = Names("measures"),
            Across = Names("across"),
            Down = Names("down"),
            Decimals = state["digits"]?.AsCount(0, 15),
            ShowsErrors = state["errors"]?.AsFlag() ?? true,
            MarksBest = state["bold"]?.AsFlag() ?? false,
            Caption = state["caption"]?.AsText(),
            Label = state["label"] is { } label ? Label(label) : null,
        };
        if (isSimulated)
        {
            table.Measures?.RequireAmong(
                [.. Measures.NamesIn(Occurs.Simulation), .. outline!.OwnMeasures, "interval"],
                "measure"
            );
        }

        if (outline is not null)
        {
            table.Require(outline);
        }

        return table;
    }

    private static string Label(Operand label) =>
        label.AsText() is { Length: > 0 } text
        && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is ':' or '-' or '_' or '.')
            ? text
            : throw label.Bad("made of letters, digits and the marks : - _ .");

    private OwnFigure Figure(Outline? outline, bool isSimulated)
    {
        var figure = new OwnFigure(name.Name, name.Span, Choice(One("targets")))
        {
            Kind = One("kind"),
            Measure = One("measure"),
            Along = One("x"),
            Title = state["title"]?.AsText(),
            XLabel = state["x_label"]?.AsText(),
            YLabel = state["y_label"]?.AsText(),
            Caption = state["caption"]?.AsText(),
        };
        if (isSimulated)
        {
            figure.Kind?.RequireAmong(OwnFigure.OfSimulations, "kind of figure called");
            figure.Measure?.RequireAmong([.. Measures.NamesIn(Occurs.Simulation), .. outline!.OwnMeasures], "measure");
            figure.Require(outline!);
            if (figure.Kind is { Names: ["box"] } kind && !outline!.Keeps)
            {
                throw new DiagnosticException(
                    Code.MissingItem,
                    kind.Span,
                    "boxes need the estimate of every replication",
                    "add to the simulation: keep = true"
                );
            }
        }
        else if (
            ((string[])["measure", "targets", "methods", "x"])
                .Select(item => state[item])
                .OfType<Operand>()
                .Concat(state.Given)
                .ToList()
            is [var idle, ..]
        )
        {
            const string Hint = "kind names the plot whole, as in kind = \"profile-shape\"";
            throw new DiagnosticException(
                Code.UnknownItem,
                idle.Span,
                $"'{idle.Role}' applies only to a simulation's figure",
                Hint
            );
        }
        else
        {
            figure.RequireKindOfSample();
        }

        return figure;
    }

    private RowChoice Choice(Listed? targets)
    {
        static string Shown(Operand item) => Cell.None.With("", item.Value)[""]!;
        return new(
            Names("methods"),
            targets,
            [.. state.Given.Select(given => (given.Role, new Listed([.. Items(given).Select(Shown)], given.Span)))]
        );
    }

    private Listed? Names(string item) =>
        state[item] is { } operand
            ? new([.. Items(operand).Select(own => own.AsText()).Distinct()], operand.Span)
            : null;

    private Listed? One(string item) =>
        Names(item) is { Names.Length: > 1 } ? throw state[item]!.Bad("one name, in a figure") : Names(item);
}
