namespace Stm.Analyzers;

/// <summary>Searches what a value is computed from for the time or a random number, whose changes wake no transaction.</summary>
internal sealed class Clocks : Search
{
    private static readonly MemberSet Unseen = new(
        "System.DateTime: Now UtcNow Today",
        "System.DateTimeOffset: Now UtcNow",
        "System.Environment: TickCount*",
        "System.TimeProvider: GetUtcNow GetLocalNow GetTimestamp GetElapsedTime",
        "System.Diagnostics.Stopwatch: Elapsed* GetTimestamp GetElapsedTime",
        "System.Random: Next*",
        "System.Security.Cryptography.RandomNumberGenerator: GetInt32",
        "System.Guid: NewGuid CreateVersion7");

    private static readonly string[] Questions = ["Is", "Has", "Can", "Contains"];

    /// <summary>The operations that decide some values, through the locals of <paramref name="scope"/>, which are new in each attempt.</summary>
    public static IEnumerable<IOperation> Inputs(IEnumerable<IOperation> values, IOperation? scope)
    {
        HashSet<IOperation> seen = [];
        for (var pending = new Queue<IOperation>(values); pending.Count > 0;)
        {
            var value = pending.Dequeue();
            if (seen.Add(value))
            {
                yield return value;
                foreach (var part in Parts(value, scope))
                {
                    pending.Enqueue(part);
                }
            }
        }
    }

    public override IEnumerable<IOperation> Steps(IOperation code) => Inputs(Results(code), code);

    // GetElapsedTime of two given timestamps is arithmetic.
    protected override IEnumerable<Finding> Inspect(IOperation operation, Function? function) =>
        operation.Member() is { } member && Unseen.Contains(member) && member is not IMethodSymbol { Name: "GetElapsedTime", Parameters.Length: 2 }
            ? [new(Rules.UnseenCondition, operation, member.ShortName())]
            : [];

    private static IEnumerable<IOperation> Results(IOperation function) => function.Walk(_ => false).OfType<IReturnOperation>()
        .SelectMany(exit => exit.ReturnedValue is { } value ? exit.Guards().Take(1).Prepend(value) : []);

    // A time that is only stored, as in a new order or by TryEnqueue, decides nothing. So only arithmetic and questions are entered.
    private static IEnumerable<IOperation> Parts(IOperation value, IOperation? scope) => value switch
    {
        ILocalReferenceOperation use => Locals.Around(use).ValueOf(use) is { } first && first.Ancestors().Contains(scope) ? [first] : [],
        IAnonymousFunctionOperation => Results(value),
        IMemberReferenceOperation { Instance: { } instance } when !IsArithmetic(instance.Type) => [],
        IInvocationOperation { TargetMethod: var method } when !IsArithmetic(method.ContainingType) && !IsQuestion(method) => [],
        IObjectCreationOperation or IWithOperation or ITupleOperation or IAnonymousObjectCreationOperation or IAssignmentOperation => [],
        _ => value.ChildOperations,
    };

    private static bool IsArithmetic(ITypeSymbol? type) => type is ({ IsValueType: true, IsTupleType: false } or { Name: "Math" }) && type.Namespace() == "System";

    private static bool IsQuestion(IMethodSymbol method) =>
        method.IsMemberOf("System.Linq.Enumerable") || Questions.Any(start => method.Name.StartsWith(start, StringComparison.Ordinal));
}
