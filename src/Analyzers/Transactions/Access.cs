namespace Stm.Analyzers;

/// <summary>A read or a write of a transactional variable, property or collection, named as the code names it, or else a decision.</summary>
internal sealed record class Access
{
    public static readonly Access Decision = new("", false);

    public Access(string variable, bool isWrite) => (Variable, IsWrite) = (variable, isWrite);

    /// <summary>Such as <c>account.Balance</c> or <c>this._stock</c>.</summary>
    public string Variable { get; }

    public bool IsWrite { get; }

    public bool IsRead => !IsWrite && this != Decision;
}
