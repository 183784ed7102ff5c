using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.Values;

/// <summary>A parameter of a function. One with a default, which is given as text for help, may be left out.</summary>
internal sealed record Slot(string Name, string? Default = null)
{
    /// <summary>It follows the dots, as <c>by</c> does in <c>min(x, ..., by = none)</c>.</summary>
    public bool IsOnlyNamed { get; init; }
}

internal sealed record Signature(string Name, Slot[] Slots, bool TakesAnyNumber = false)
{
    public bool NeedsNothing => Array.TrueForAll(Slots, slot => slot.Default is not null);

    /// <summary>
    /// Reads the form that help shows, such as <c>type2(n, r, side = right)</c> or <c>concat(list, ...)</c>.
    /// </summary>
    public static Signature Parse(string text)
    {
        var parts = text.Split(['(', ',', ')'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var slots = parts
            .Skip(1)
            .Where(part => part != "...")
            .Select(part => part.Split(" = "))
            .Select(pair => new Slot(pair[0], pair.ElementAtOrDefault(1)));
        var dots = Array.IndexOf(parts, "...");
        return new(
            parts[0],
            [.. slots.Select((slot, index) => slot with { IsOnlyNamed = dots > 0 && index >= dots - 1 })],
            dots > 0
        );
    }

    /// <summary>The slot that each argument fills.</summary>
    public int[] Match(CallSyntax call)
    {
        var places = new int[call.Arguments.Length];
        var filled = new bool[Slots.Length + places.Length];
        DiagnosticException Wrong(TextSpan span, string message, string? hint = null) =>
            new(Code.WrongArguments, span, message, hint ?? $"the call is {this}");
        foreach (var (index, (name, value)) in call.Arguments.Index())
        {
            places[index] = name is null
                ? index + Slots.Take(index + 1).Count(slot => slot.IsOnlyNamed)
                : Array.FindIndex(Slots, slot => slot.Name == name.Name);
            if (name is null && index > 0 && call.Arguments[index - 1].Name is not null)
            {
                throw Wrong(value.Span, "an argument without a name cannot follow a named one");
            }

            if (places[index] < 0)
            {
                throw Wrong(
                    name!.Span,
                    $"{Name} has no argument '{name.Name}'",
                    Spelling.DidYouMean(name.Name, Slots.Select(slot => slot.Name))
                );
            }

            if (places[index] >= Slots.Length && !TakesAnyNumber)
            {
                throw Wrong(
                    value.Span,
                    Invariant($"{Name} takes {Spelling.Count(Slots.Length, "argument")}, but is given {places.Length}")
                );
            }

            if (filled[places[index]])
            {
                throw Wrong(name!.Span, $"'{name.Name}' is given twice");
            }

            filled[places[index]] = true;
        }

        var missing = Slots
            .Where((slot, index) => slot.Default is null && !filled[index])
            .Select(slot => $"'{slot.Name}'")
            .ToList();
        return missing.Count == 0 ? places : throw Wrong(call.Span, $"{Name} needs {string.Join(" and ", missing)}");
    }

    public override string ToString()
    {
        IEnumerable<string> Shown(bool areOnlyNamed) =>
            from slot in Slots
            where slot.IsOnlyNamed == areOnlyNamed
            select slot.Default is null or "free" ? slot.Name : $"{slot.Name} = {slot.Default}";
        string[] parts = [.. Shown(false), .. Enumerable.Repeat("...", TakesAnyNumber ? 1 : 0), .. Shown(true)];
        return parts.Length == 0 ? Name : $"{Name}({string.Join(", ", parts)})";
    }
}

/// <summary>A call in progress, with its arguments in the order of the signature.</summary>
internal sealed record Call(IEvaluator Evaluator, TextSpan Span, Operand?[] Arguments)
{
    public IEnumerable<Operand> All => Arguments.OfType<Operand>();

    public Operand this[int index] => Arguments[index]!;

    public Operand? Optional(int index) => index < Arguments.Length ? Arguments[index] : null;
}

internal abstract record FunctionValue : Value
{
    public override string Kind => "a function";

    public abstract Signature Signature { get; }

    /// <summary>Whether it takes single numbers, and so maps over a <see cref="SymbolicList"/>.</summary>
    public virtual bool IsOfNumbers => false;

    /// <summary>Set if it stands for one function or distribution for each item of such a list.</summary>
    public Formula? Length { get; init; }

    /// <summary>The function that a call of this one with so many arguments means.</summary>
    public virtual FunctionValue Taking(int arguments) => this;

    public abstract Value Invoke(Call call);

    public override string Show() => Signature.ToString();
}

internal sealed record Builtin : FunctionValue
{
    private readonly Func<Call, Value> body;

    public Builtin(string signature, Func<Call, Value> body)
    {
        (Signature, this.body) = (Signature.Parse(signature), body);
        Label = Signature.Name;
    }

    /// <summary>What it gives, where that says more than "a function".</summary>
    public string? Gives { get; init; }

    public override string Kind => Gives ?? base.Kind;

    public override Signature Signature { get; }

    /// <summary>Whether it is one of a distribution's functions.</summary>
    public bool IsOfDistribution { get; init; }
    public override bool IsOfNumbers => IsOfDistribution;

    /// <summary>Whether it makes one distribution of single values, and so a list of them of lists.</summary>
    public bool MakesOneDistribution { get; init; }

    /// <summary>Whether one table may stand for all its arguments, with a column for each.</summary>
    public bool OfTable { get; init; }

    /// <summary>What it does where its arguments depend on a sample; that gives null for any others.</summary>
    public Func<Call, Value?>? OnSymbols { get; init; }

    /// <summary>The function of lists that has the same name, and takes more arguments.</summary>
    public Builtin? OfLists { get; init; }

    public override FunctionValue Taking(int arguments) => arguments > Signature.Slots.Length ? OfLists ?? this : this;

    public override Value Invoke(Call call) => OnSymbols?.Invoke(call) ?? body(call);
}

internal sealed record UserFunction(string Name, ImmutableArray<NameSyntax> Parameters, Expression Body, Scope Scope)
    : FunctionValue
{
    private Scope? withItself;

    public override object Identity => (Body.Span, Scope);

    public override Signature Signature { get; } =
        new(Name, [.. Parameters.Select(parameter => new Slot(parameter.Name))]);

    public override Value Invoke(Call call)
    {
        var scope = withItself ??= Scope.With(Name, this);
        for (var i = 0; i < Parameters.Length; i++)
        {
            scope = scope.WithLocal(Parameters[i].Name, call[i].Value);
        }

        return call.Evaluator.EvaluateBody(Body, scope, call.Span);
    }
}
