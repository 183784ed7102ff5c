using System.Runtime.CompilerServices;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Keys;

/// <summary>
/// Tells values that have the same bits on every machine: those typed or read from a file, and what correctly rounded
/// arithmetic makes of them. Anything else may use the system's library, and so differ in a last digit.
/// </summary>
internal sealed class TypedValues
{
    private static readonly HashSet<string> ExactFunctions =
    [
        .. "abs ceil concat floor is_missing length max mean min read repeat round sort sqrt sum".Split(' '),
        .. "days maxima minima month peaks year".Split(' '),
        .. "contains cumsum diff median prod quantile rank sd unique variance".Split(' '),
    ];

    private readonly Dictionary<object, bool> known = new(ReferenceEqualityComparer.Instance);

    /// <summary>Whether it is numbers or text, or a list or table of them.</summary>
    public static bool IsPlain(Value value) =>
        value is NumberValue or TextValue or WordValue or NumberList or ColumnValue or TableValue
        || (value is MixedList list && list.Items.All(IsPlain));

    public bool IsTyped(Expression expression, Scope scope) => IsTyped(expression, scope, []);

    public bool IsTyped(Value value) =>
        value switch
        {
            UserFunction function => Once(function.Body, () => IsTyped(function)),
            Builtin { Definition: null } builtin => ExactFunctions.Contains(builtin.Signature.Name),
            _ when !IsPlain(value) => false,

            // A count such as 2^k comes out whole everywhere.
            NumberValue number when double.IsInteger(number.Number) && Math.Abs(number.Number) < 1e9 => true,
            { Definition: ByExpression made } => Once(made, () => IsTyped(made.Expression, made.Scope)),
            { Definition: ByPosition made } => Once(made, () => IsTyped(made.List, made.Scope)),
            _ => true,
        };

    private bool IsTyped(UserFunction function) =>
        IsTyped(function.Body, function.Scope, [function.Name, .. function.Parameters.Select(name => name.Name)]);

    private bool IsTyped(Expression expression, Scope scope, string[] arguments)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        bool Names(NameSyntax name, bool toCall) =>
            arguments.Contains(name.Name)
            || (Binder.Bind(new(name.Name, toCall), scope).Value is { } value && IsTyped(value));
        return expression switch
        {
            NameSyntax name => Names(name, toCall: false),
            CallSyntax { Callee: NameSyntax callee } call => Names(callee, toCall: true)
                && call.Arguments.All(argument => IsTyped(argument.Value, scope, arguments)),
            ChainSyntax chain when chain.Rest.Any(link => link.Operator.Text == "^") => false,
            _ => expression.Children.All(child => IsTyped(child, scope, arguments)),
        };
    }

    private bool Once(object subject, Func<bool> decide) =>
        known.TryGetValue(subject, out var answer) ? answer : known[subject] = decide();
}
