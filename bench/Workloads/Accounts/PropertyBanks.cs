namespace Stm.Bench;

/// <summary>The variables are reached through <c>Current</c>, which has to find the running transaction.</summary>
internal sealed class CurrentBank : StmBank
{
    public override void Transfer(int from, int to) => Atomic.Run((From: Variables[from], To: Variables[to]), static (_, accounts) =>
    {
        accounts.From.Current--;
        accounts.To.Current++;
    });
}
