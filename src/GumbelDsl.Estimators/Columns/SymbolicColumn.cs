using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Results;
using static GumbelDsl.Estimators.Formulas.Formula;

namespace GumbelDsl.Estimators.Columns;

/// <summary>
/// A list as two formulas, so that its length need not be known until there is a sample. diff(x) is then x(i + 1) -
/// x(i), and whatever has derivatives in one item has them in a sum of a million.
/// </summary>
/// <param name="Item">In <see cref="Position"/>.</param>
internal sealed record SymbolicColumn(Formula Length, Formula Item)
{
    /// <summary>From 1.</summary>
    public static Formula Position { get; } = Variable("position", new(1, double.PositiveInfinity));

    public Formula Sum => Item.DependsOn(Position) ? Reduction.Of(this) : Length * Item;

    public Formula Mean => Sum / Length;

    public Formula Variance => Map(item => Power(item - Mean, 2)).Sum / (Length - 1);

    public Formula Product
    {
        get
        {
            var negatives = Item.Bounds.IsNonNegative ? 0 : Map(item => Less(item, 0)).Sum;
            return Parity(negatives) * Exp(Map(item => Log(Abs(item))).Sum);
        }
    }

    public SymbolicColumn Sorted => this with { Item = At(Arrangement.Of(ArrangementKind.Order, this)) };

    public SymbolicColumn Ranks => this with { Item = Arrangement.Of(ArrangementKind.Ranks, this) };

    public SymbolicColumn RunningTotals => this with { Item = Arrangement.Of(ArrangementKind.Totals, this) };

    public SymbolicColumn Differences => new(Max(Length - 1, 0), At(Position + 1) - Item);

    /// <summary>The positions at which it is true.</summary>
    public SymbolicColumn Which => new(Sum, Arrangement.Of(ArrangementKind.Which, this));

    public static SymbolicColumn Of(double[] values) => new(values.Length, Call(new FixedList(values), Position));

    public static SymbolicColumn Range(Formula from, Formula to, Formula step)
    {
        var steps = (to - from) / step;
        var last = IsWhole(steps) ? steps : Special.Floor(steps + 1e-9);
        return new(Max(last + 1, 0), from + ((Position - 1) * step));
    }

    /// <summary>The length of lists that are taken item by item; no number where they differ.</summary>
    public static Formula Common(Formula first, Formula second) =>
        first.Equals(second) ? first : Requirement.Of(LessOrEqual(Abs(first - second), 0), first, Why.ListsDiffer);

    /// <summary>A power that, with a whole exponent, also holds for (-1)^k and for 0^0.</summary>
    public static Formula Raise(Formula value, Formula exponent)
    {
        if (exponent.IsConstant || !IsWhole(exponent))
        {
            return Power(value, exponent);
        }

        var sign = value.Bounds.IsNonNegative ? 1 : Select(Less(value, 0), Parity(exponent), 1);
        return Select(LessOrEqual(Abs(exponent), 0), 1, sign * Power(Abs(value), exponent));
    }

    public Formula At(Formula position) => Item.Substitute(Position, position);

    public SymbolicColumn Map(Func<Formula, Formula> function) => this with { Item = function(Item) };

    public Formula Pick(Formula position) => Requirement.Of(Holds(position), At(position), Why.NoSuchPosition);

    public SymbolicColumn Pick(SymbolicColumn positions) =>
        positions.Map(position => Select(Holds(position), At(position), double.NaN));

    public SymbolicColumn Then(SymbolicColumn next) =>
        new(Length + next.Length, Select(LessOrEqual(Position, Length), Item, next.At(Position - Length)));

    public SymbolicColumn Repeated(Formula times)
    {
        var isCount = LessOrEqual(0, times) * LessOrEqual(times, Special.Floor(times));
        return new(
            Requirement.Of(isCount, Length * times, Why.NotACount),
            At(Position - (Length * Special.Floor((Position - 1) / Length)))
        );
    }

    /// <summary>R's type 7.</summary>
    public Formula Quantile(Formula p)
    {
        var sorted = Sorted;
        var place = 1 + ((Length - 1) * p);
        var below = Special.Floor(place);
        var lower = sorted.Pick(below);
        return Select(Less(below, place), lower + ((place - below) * (sorted.At(below + 1) - lower)), lower);
    }

    private static bool IsWhole(Formula formula) =>
        formula switch
        {
            { IsConstant: true } => double.IsInteger(formula.Value),
            { Operation: Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Negate } =>
                Array.TrueForAll(formula.Operands, IsWhole),
            { Operation: Operation.Select } or { Function: Requirement } => formula.Operands.Skip(1).All(IsWhole),
            _ => formula.Equals(Position)
                || formula.Name == "floor"
                || formula.Function is SampleNumber { IsCount: true },
        };

    /// <summary>(-1)^k.</summary>
    private static Formula Parity(Formula k) => 1 - (2 * (k - (2 * Special.Floor(k / 2))));

    private Formula Holds(Formula position) =>
        LessOrEqual(1, position)
        * LessOrEqual(position, Length)
        * (IsWhole(position) ? 1 : LessOrEqual(position, Special.Floor(position)));
}
