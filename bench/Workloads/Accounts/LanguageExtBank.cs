using LanguageExt;

namespace Stm.Bench;

internal sealed class LanguageExtBank : AuditedBank
{
    private readonly Ref<long>[] _accounts = Open(() => Prelude.Ref(Opening));

    public override void Transfer(int from, int to) => Prelude.atomic(
        () =>
        {
            _accounts[from].Value--;
            _accounts[to].Value++;
        },
        Isolation.Serialisable);

    public override long Total() => Prelude.atomic(() => _accounts.Sum(account => account.Value), Isolation.Serialisable);

    public override long Balance(int account) => _accounts[account].Value;
}
